"""Printed orders."""

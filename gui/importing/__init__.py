"""Importing a table that someone else made."""

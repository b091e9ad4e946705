"""Bringing a table that someone else made into an incident."""

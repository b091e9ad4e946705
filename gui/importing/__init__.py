"""Importing a table that someone else made."""

from gui.importing.command import install

__all__ = ["install"]

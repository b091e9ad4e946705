"""Files that ship with the application."""

from pathlib import Path

FOLDER = Path(__file__).parent
EXAMPLE = FOLDER / "example.xlsx"
ICON = FOLDER / "icon.svg"

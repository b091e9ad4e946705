"""Where the application keeps its own files: preferences, the log and unsaved work."""

import os
from pathlib import Path

from PySide6.QtCore import QSettings, QStandardPaths

PREFERENCES_FILE = "preferences-1.ini"  # the number is the format's version


def folder() -> Path:
    """`FIRSTHOURS_HOME` if that is set, or else a folder among the user's application data."""
    if chosen := os.environ.get("FIRSTHOURS_HOME"):
        return Path(chosen)
    data = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.GenericDataLocation)
    return Path(data) / "firsthours"


def preferences() -> QSettings:
    return QSettings(str(folder() / PREFERENCES_FILE), QSettings.Format.IniFormat)

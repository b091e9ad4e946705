"""The files that were last opened or saved."""

from pathlib import Path

from PySide6.QtCore import QObject, Signal

from gui import storage

_MOST = 8


class RecentFiles(QObject):
    changed = Signal()

    @property
    def paths(self) -> list[Path]:
        stored = storage.preferences().value("recent") or []
        return [Path(name) for name in ([stored] if isinstance(stored, str) else stored)]

    def clear(self) -> None:
        storage.preferences().remove("recent")
        self.changed.emit()

    def add(self, path: Path) -> None:
        recent = [path, *(other for other in self.paths if other != path)][:_MOST]
        preferences = storage.preferences()
        preferences.setValue("recent", [str(other) for other in recent])
        preferences.setValue("folder", str(path.parent))
        self.changed.emit()

"""Questions, error messages and the choice of files. Text is always shown as plain text."""

import re
from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

_MOST_LINES = 12


def ask(
    parent: QWidget, question: str, explanation: str, answers: Sequence[str], decline: str = "Cancel"
) -> str | None:
    """The answer chosen, or None if the user declines. Enter gives the first, so make it the safe one."""
    box = _box(parent, QMessageBox.Icon.Question, f"{question}\n\n{explanation}".strip())
    buttons = [box.addButton(answer, QMessageBox.ButtonRole.AcceptRole) for answer in answers]
    box.setDefaultButton(buttons[0])
    box.setEscapeButton(box.addButton(decline, QMessageBox.ButtonRole.RejectRole))
    box.exec()
    box.deleteLater()
    return dict(zip(buttons, answers, strict=True)).get(box.clickedButton())  # type: ignore[call-overload]


def show_error(parent: QWidget, text: str, details: str = "") -> None:
    """Returns at once, and leaves the message up until it is dismissed."""
    lines = text.splitlines()
    if len(lines) > _MOST_LINES:
        details = f"{text}\n\n{details}".strip()
        text = "\n".join(
            [*lines[:_MOST_LINES], f"… and {len(lines) - _MOST_LINES} more, under Show Details."]
        )
    _show(_box(parent, QMessageBox.Icon.Warning, text), details)


def show_about(parent: QWidget, text: str) -> None:
    box = _box(parent, QMessageBox.Icon.Information, text)
    box.setIconPixmap(parent.windowIcon().pixmap(64))
    _show(box)


def choose_open_path(parent: QWidget, title: str, folder: Path, file_filter: str) -> Path | None:
    name, _ = QFileDialog.getOpenFileName(parent, title, str(folder), file_filter)
    return Path(name) if name else None


def choose_save_path(parent: QWidget, title: str, suggestion: Path, file_filter: str) -> Path | None:
    """A path that ends as the filter says. If there is a file there, the user has agreed to replace it."""
    name, chosen_filter = QFileDialog.getSaveFileName(parent, title, str(suggestion), file_filter)
    if not name:
        return None
    suffixes = re.findall(r"\*(\.\w+)", f"{chosen_filter} {file_filter}")
    if not suffixes or Path(name).suffix.lower() in suffixes:
        return Path(name)
    path = Path(name + suffixes[0])
    if path.exists() and not ask(parent, f"Replace {path.name}?", "It already exists.", ["Replace"]):
        return None
    return path


def _box(parent: QWidget, icon: QMessageBox.Icon, text: str) -> QMessageBox:
    box = QMessageBox(parent)
    box.setWindowTitle("First Hours")
    box.setIcon(icon)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    box.setText(text)
    return box


def _show(box: QMessageBox, details: str = "") -> None:
    box.setDetailedText(details)
    box.setEscapeButton(box.addButton(QMessageBox.StandardButton.Ok))
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.open()

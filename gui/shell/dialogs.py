"""Questions and error messages, always in plain text."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMessageBox, QWidget

_MOST_LINES = 12


def ask(
    parent: QWidget, question: str, explanation: str, answers: Sequence[str], decline: str = "Cancel"
) -> str | None:
    """The answer chosen, or None if the user declines. Enter gives the first, so make it the safe one."""
    box = _box(parent, QMessageBox.Icon.Question, f"{question}\n\n{explanation}".strip())
    for answer in answers:
        button = box.addButton(answer, QMessageBox.ButtonRole.AcceptRole)
        if answer == answers[0]:
            box.setDefaultButton(button)
    box.setEscapeButton(box.addButton(decline, QMessageBox.ButtonRole.RejectRole))
    box.exec()
    chosen = box.clickedButton()
    box.deleteLater()
    return chosen.text() if chosen and chosen.text() in answers else None


def show_error(parent: QWidget, text: str, details: str = "") -> None:
    """Returns at once, and leaves the message up until it is dismissed."""
    lines = text.splitlines()
    if len(lines) > _MOST_LINES:
        details = f"{text}\n\n{details}".strip()
        text = "\n".join(
            [*lines[:_MOST_LINES], f"… and {len(lines) - _MOST_LINES} more, under Show Details."]
        )
    box = _box(parent, QMessageBox.Icon.Warning, text)
    box.setDetailedText(details)
    box.setEscapeButton(box.addButton(QMessageBox.StandardButton.Ok))
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.open()


def _box(parent: QWidget, icon: QMessageBox.Icon, text: str) -> QMessageBox:
    box = QMessageBox(parent)
    box.setWindowTitle("First Hours")
    box.setIcon(icon)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    box.setText(text)
    return box

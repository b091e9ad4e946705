"""Showing users' text as that text: Qt would take `<b>` for markup and `&` for a shortcut."""

from html import escape

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel


def plain_label(text: str = "", *, wrap: bool = False) -> QLabel:
    """A label that never reads its text as markup, now or after `setText`."""
    label = QLabel()
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setWordWrap(wrap)
    # Text that starts with a right-to-left letter would otherwise move to the far edge.
    label.setAlignment(
        Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignAbsolute | Qt.AlignmentFlag.AlignVCenter
    )
    label.setText(text)
    return label


def tooltip(text: str) -> str:
    """Plain text as a tooltip that wraps and keeps its line breaks."""
    return f'<p style="white-space: pre-wrap">{escape(text)}</p>' if text else ""


def menu_text(text: str) -> str:
    """Plain text for a menu item, a button or a tab."""
    return " ".join(text.split()).replace("&", "&&")

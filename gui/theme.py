"""Colours, icons and the few styled widgets. Tints are translucent, so they suit light and dark alike."""

from functools import cache

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QFont, QIcon, QPainter, QPalette, QPixmap
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtWidgets import QApplication, QFrame, QLabel, QPushButton

from gui.labels import plain_label

THEMES = ("System", "Light", "Dark")
ACCENT = "#1f6fc5"
SEVERITY_COLOURS = {"error": "#d93a3a", "warning": "#d98a00", "notice": "#3d8be0"}

_Role = QPalette.ColorRole
_PALETTE = {  # light, dark
    _Role.Window: ("#f3f5f8", "#23272e"),
    _Role.WindowText: ("#1b2430", "#e6e9ee"),
    _Role.Base: ("#ffffff", "#191c21"),
    _Role.AlternateBase: ("#f7f9fb", "#1f232a"),
    _Role.Text: ("#1b2430", "#e6e9ee"),
    _Role.PlaceholderText: ("#667180", "#98a2b0"),
    _Role.ButtonText: ("#1b2430", "#e6e9ee"),
    _Role.Highlight: (ACCENT, "#2f74c0"),
    _Role.Accent: (ACCENT, "#2f74c0"),
    _Role.HighlightedText: ("#ffffff", "#ffffff"),
    _Role.Link: (ACCENT, "#7db7f5"),
    _Role.ToolTipBase: ("#ffffff", "#30353e"),
    _Role.ToolTipText: ("#1b2430", "#e6e9ee"),
}
_DRAWINGS = {  # strokes on a grid of 24 by 24
    "site": "M12 21s-7-6.5-7-11.5a7 7 0 0 1 14 0C19 14.5 12 21 12 21zM12 7.5a2 2 0 1 0 0 4a2 2 0 0 0 0-4z",
    "cts": "M4 4h16v16H4zM12 8v8M8 12h8",
    "closure": "M12 3a9 9 0 1 0 0 18a9 9 0 0 0 0-18zM7.5 12h9",
    "search": "M10.5 4a6.5 6.5 0 1 0 0 13a6.5 6.5 0 0 0 0-13zM15.5 15.5L20 20",
    "new": "M6 3h8l5 5v13H6zM14 3v5h5M12.5 12v6M9.5 15h6",
    "open": "M3 19V5h6l2 2.5h8V11M3 19l3-8h16l-3 8z",
    "save": "M4 4h13l3 3v13H4zM8 4v5h7V4M8 20v-6h8v6",
    "undo": "M9 5l-5 5 5 5M4 10h11a4.5 4.5 0 0 1 0 9h-3",
    "redo": "M15 5l5 5-5 5M20 10H9a4.5 4.5 0 0 0 0 9h3",
    "add": "M12 5v14M5 12h14",
    "duplicate": "M9 9h11v11H9zM15 9V4H4v11h5",
    "delete": "M4 7h16M9 7V4h6v3M6 7l1 13h10l1-13M10 11v5M14 11v5",
    "export": "M12 15V4M8 8l4-4 4 4M5 14v6h14v-6",
    "example": "M3 6l6-2 6 2 6-2v14l-6 2-6-2-6 2zM9 4v14M15 6v14",
    "close": "M6 6l12 12M18 6L6 18",
    "error": "M12 3a9 9 0 1 0 0 18a9 9 0 0 0 0-18zM9 9l6 6M15 9l-6 6",
    "warning": "M12 3.5L2.5 20h19zM12 10v4.5M12 17.2v.1",
    "notice": "M12 3a9 9 0 1 0 0 18a9 9 0 0 0 0-18zM12 11v5.5M12 7.7v.1",
}
_PRIMARY = f"""
QPushButton {{ background: {ACCENT}; color: white; font-weight: 600; border: 2px solid transparent;
               border-radius: 5px; padding: 5px 22px; }}
QPushButton:hover {{ background: #2b7fd9; }}
QPushButton:pressed {{ background: #185a9f; }}
QPushButton:focus {{ border-color: #9cc7f5; }}
QPushButton:disabled {{ background: rgba(128, 136, 148, 60); color: #868f9c; }}
"""


def apply(theme: str = "System") -> None:
    """Give the application one of THEMES."""
    if QApplication.style().name().lower() != "fusion":
        QApplication.setStyle("Fusion")
    hints = QApplication.styleHints()
    hints.setColorScheme(getattr(Qt.ColorScheme, theme, Qt.ColorScheme.Unknown))
    _set_palette(dark=theme == "Dark" or (theme != "Light" and hints.colorScheme() == Qt.ColorScheme.Dark))


def follow_system(scheme: Qt.ColorScheme) -> None:
    _set_palette(dark=scheme == Qt.ColorScheme.Dark)


def _set_palette(*, dark: bool) -> None:
    palette = QPalette(QColor("#30353e" if dark else "#f3f5f8"))
    for role, colours in _PALETTE.items():
        palette.setColor(role, QColor(colours[dark]))
    for role in (_Role.WindowText, _Role.Text, _Role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, role, QColor("#757e8b" if dark else "#98a0ab"))
    QApplication.setPalette(palette)
    if dark:  # Fusion's outlines don't show on a dark window
        palette.setColor(_Role.Base, QColor("#565e6b"))
    for kind in ("QRadioButton", "QCheckBox"):
        QApplication.setPalette(palette, kind)  # type: ignore[arg-type]  # the stub says bytes, which fail


def tint(colour: str | QColor, opacity: float) -> QColor:
    tinted = QColor(colour)
    tinted.setAlphaF(opacity)
    return tinted


@cache
def icon(name: str) -> QIcon:
    colour = SEVERITY_COLOURS.get(name, SEVERITY_COLOURS["notice"])
    drawing = (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 24 24"><path d="{_DRAWINGS[name]}" fill="none"'
        f' stroke="{colour}" stroke-width="1.9" stroke-linecap="round" stroke-linejoin="round"/></svg>'
    )
    renderer, result = QSvgRenderer(drawing.encode()), QIcon()
    for size in (16, 20, 32, 40, 64):
        pixmap = QPixmap(size, size)
        pixmap.fill(Qt.GlobalColor.transparent)
        with QPainter(pixmap) as painter:
            renderer.render(painter)
        result.addPixmap(pixmap)
    return result


def heading(text: str = "", scale: float = 1.3) -> QLabel:
    label = plain_label(text)
    font = label.font()
    font.setPointSizeF(font.pointSizeF() * scale)
    font.setWeight(QFont.Weight.DemiBold)
    label.setFont(font)
    return label


def quiet_label(text: str = "", *, wrap: bool = False) -> QLabel:
    label = plain_label(text, wrap=wrap)
    label.setForegroundRole(_Role.PlaceholderText)
    return label


def primary_button(text: str) -> QPushButton:
    """The button for the step that comes next."""
    button = QPushButton(text)
    button.setStyleSheet(_PRIMARY)
    return button


def rule(*, vertical: bool = False) -> QFrame:
    line = QFrame()
    line.setStyleSheet("background: rgba(128, 136, 148, 80)")
    (line.setFixedWidth if vertical else line.setFixedHeight)(1)
    return line

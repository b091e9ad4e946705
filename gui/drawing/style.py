"""The colours and type of every chart, on a light or a dark theme and on paper."""

from dataclasses import dataclass

from PySide6.QtCore import Qt
from PySide6.QtGui import QBrush, QColor, QFont, QPalette, QPen

# Red and yellow mean triage and nothing else, so no other series takes them.
_SERIES = ("#2f6fbf", "#12917e", "#8a56c2", "#5b7083", "#1d9fc9", "#b0559b", "#5d9432", "#94683f")
_PLACES = {
    "site": ("#2f6fbf", "#8a56c2", "#1e9be6", "#5b7083", "#4b4fd1"),
    "cts": ("#12917e", "#5d9432", "#2aa457"),
}
SYMBOLS = ("o", "s", "t1", "d", "t", "p", "star", "x")  # pyqtgraph's, one for each series


def blend(base: QColor, other: QColor, share: float) -> QColor:
    """The base colour with a share of the other mixed in."""
    channels = zip(*((c.red(), c.green(), c.blue()) for c in (base, other)), strict=True)
    return QColor(*(round(a + (b - a) * share) for a, b in channels))


@dataclass(frozen=True)
class Colours:
    paper: QColor
    ink: QColor
    highlight: QColor

    @classmethod
    def of(cls, palette: QPalette) -> "Colours":
        role = QPalette.ColorRole
        return cls(
            *(palette.color(QPalette.ColorGroup.Active, r) for r in (role.Base, role.Text, role.Highlight))
        )

    @classmethod
    def printed(cls) -> "Colours":
        return cls(QColor("white"), QColor("#15191e"), QColor(_SERIES[0]))

    @property
    def dark(self) -> bool:
        return self.paper.lightness() < 128

    def grey(self, share: float) -> QColor:
        """From the paper at 0 to the ink at 1."""
        return blend(self.paper, self.ink, share)

    @property
    def muted(self) -> QColor:
        return self.grey(0.68)

    @property
    def grid(self) -> QColor:
        return self.grey(0.12)

    @property
    def red(self) -> QColor:
        return self._strong("#cf3434")

    @property
    def yellow(self) -> QColor:
        return QColor("#f0c232" if self.dark else "#d49e00")

    def group(self, group: int) -> QColor:
        return (self.red, self.yellow)[group]

    def series(self, number: int) -> QColor:
        return self._strong(_SERIES[number % len(_SERIES)])

    def place(self, kind: str, number: int = 0) -> QColor:
        """Sites are blues and CTSs greens, varied so that neighbours can be told apart."""
        return self._strong(_PLACES[kind][number % len(_PLACES[kind])])

    def tint(self, colour: QColor, share: float = 0.3) -> QColor:
        """A background that the ink can be read on."""
        return blend(self.paper, colour, share)

    def _strong(self, name: str) -> QColor:
        return blend(QColor(name), QColor("white"), 0.25) if self.dark else QColor(name)


def pen(colour: QColor, width: float = 1, style: Qt.PenStyle = Qt.PenStyle.SolidLine) -> QPen:
    return QPen(QBrush(colour), width, style, Qt.PenCapStyle.FlatCap, Qt.PenJoinStyle.RoundJoin)


def sized(font: QFont, scale: float = 1, bold: bool = False) -> QFont:
    result = QFont(font)
    if font.pointSizeF() > 0:
        result.setPointSizeF(font.pointSizeF() * scale)
    else:
        result.setPixelSize(round(font.pixelSize() * scale))
    result.setBold(bold)
    return result

"""A page of text and tables under a row of controls. It is drawn only while it is on show."""

from collections.abc import Iterable, Sequence
from html import escape

from PySide6.QtCore import QEvent, QTimer
from PySide6.QtGui import QPalette, QShowEvent, QTextOption
from PySide6.QtWidgets import QFrame, QHBoxLayout, QTextBrowser, QVBoxLayout, QWidget

from gui.drawing.style import Colours
from gui.workspace import Workspace


class Page(QWidget):
    def __init__(self, name: str) -> None:
        super().__init__()
        self.controls = QHBoxLayout()
        self.controls.setContentsMargins(10, 6, 10, 6)
        self.controls.setSpacing(8)
        self.browser = QTextBrowser(openLinks=False)
        self.browser.setAccessibleName(name)
        self.browser.setFrameShape(QFrame.Shape.NoFrame)
        self.browser.setWordWrapMode(QTextOption.WrapMode.WordWrap)  # never in the middle of a number
        self.browser.document().setDocumentMargin(16)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addLayout(self.controls)
        column.addWidget(self.browser)
        self._html = ""
        self._soon = QTimer(self, singleShot=True, interval=0)
        self._soon.timeout.connect(self._draw)

    def content(self) -> Iterable[str]:
        """The page's blocks of HTML. It brings the controls up to date as well."""
        raise NotImplementedError

    def refresh(self) -> None:
        self._soon.start()

    def showEvent(self, event: QShowEvent) -> None:
        self._draw()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self.refresh()

    def _draw(self) -> None:
        if not self.isVisible():
            return
        colours = Colours.of(self.palette())
        quiet = self.palette().color(QPalette.ColorRole.PlaceholderText).name()
        html = (
            "<style>h3 { margin-top: 20px; margin-bottom: 6px } p { margin-top: 4px; margin-bottom: 6px }"
            " table { border-collapse: collapse; margin-top: 4px; margin-bottom: 6px }"
            f" td, th {{ padding: 4px 8px; border-bottom: 1px solid {colours.grid.name()} }}"
            f" th {{ background: {colours.grey(0.06).name()} }} .quiet {{ color: {quiet} }}"
            f" .loss {{ background: {colours.tint(colours.red, 0.18).name()} }}"
            f" .edge {{ border-left: 1px solid {colours.grey(0.3).name()} }}</style>"
        ) + "".join(self.content())
        if html != self._html:
            bar, self._html = self.browser.verticalScrollBar(), html
            position = bar.value()
            self.browser.setHtml(html)
            bar.setValue(position)


def why_empty(workspace: Workspace) -> str:
    """What a page says in place of what it needs a finished plan with orders for."""
    if workspace.solving:
        text = "This appears when the solve has ended."
    elif workspace.plan is None:
        text = "There is no plan yet. Press Solve."
    else:
        text = "The published model gives no orders. Choose the operational model in Settings, and solve."
    return paragraph(text, quiet=True)


def title(text: str) -> str:
    return f'<p style="font-size: large; font-weight: 600">{escape(text)}</p>'


def heading(text: str) -> str:
    return f"<h3>{escape(text)}</h3>"


def paragraph(text: str, *, quiet: bool = False) -> str:
    return f'<p class="{"quiet" * quiet}">{escape(text)}</p>'.replace("\n", "<br>")


def bullets(lines: Sequence[str], most: int = 30) -> str:
    shown = [*lines[:most], f"and {len(lines) - most:,} more"] if len(lines) > most else lines
    items = "".join(f"<li>{escape(line)}</li>" for line in shown)
    return f'<ul style="margin-top: 0; margin-left: 18px; -qt-list-indent: 0">{items}</ul>'


def cell(
    text: str,
    *,
    head: bool = False,
    number: bool = False,
    bold: bool = False,
    span: int = 1,
    edge: bool = False,
    wrap: bool = True,
    loss: bool = False,
    quiet: bool = False,
) -> str:
    tag, body = "th" if head else "td", escape(text).replace("\n", "<br>")
    body = f"<b>{body}</b>" if bold else body
    align = "center" if span > 1 else "right" if number else "left"
    body = body if wrap and not number else f"<nobr>{body}</nobr>"
    classes = f"{'edge' * edge} {'loss' * loss} {'quiet' * quiet}"
    return f'<{tag} align="{align}" colspan="{span}" class="{classes}">{body}</{tag}>'


def table(rows: Iterable[Iterable[str]]) -> str:
    """From rows of `cell`s."""
    return "<table>" + "".join(f"<tr>{''.join(row)}</tr>" for row in rows) + "</table>"


def heads(*texts: str) -> list[str]:
    return [cell(text, head=True) for text in texts]

"""Finding a place, a street or a position on the map."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import islice

import numpy as np
from PySide6.QtCore import QModelIndex, QPointF, QStringListModel, Signal
from PySide6.QtWidgets import QCompleter, QLineEdit, QListView

from core.incident.positions import position_in
from core.plan.wording import folded, isolated
from core.roads.atlas import Atlas, Found
from gui import theme
from gui.drawing.maps.symbols import Symbols
from gui.views.map.canvas import MapCanvas

_MOST_FOUND = 14
_WHAT = {"site": "site", "cts": "CTS", "base": "base", "closure": "closure"}


class Search(QLineEdit):
    missed = Signal(str)

    def __init__(self, canvas: MapCanvas) -> None:
        super().__init__(placeholderText="Find a street or place", clearButtonEnabled=True)
        self.setAccessibleName(self.placeholderText())
        self.addAction(theme.icon("search"), QLineEdit.ActionPosition.LeadingPosition)
        self.setMinimumWidth(110)
        self.setMaximumWidth(250)
        self._canvas = canvas
        self.offered: list[Found] = []
        self._shown: Found | None = None
        self._list = QStringListModel(self)
        self._completer = QCompleter(self._list, self, maxVisibleItems=_MOST_FOUND)
        self._completer.setCompletionMode(QCompleter.CompletionMode.UnfilteredPopupCompletion)
        self._completer.setWidget(self)
        self._completer.activated[QModelIndex].connect(lambda index: self._go_to(index.row()))  # type: ignore[index]
        self._popup = QListView()
        self._completer.setPopup(self._popup)
        self.textChanged.connect(self._offer)
        self.returnPressed.connect(lambda: self._go_to(max(0, self._popup.currentIndex().row())))

    def mark(self, symbols: Symbols) -> None:
        """What was found last."""
        if found := self._shown:
            view = self._canvas.view
            centre = QPointF(*view.pixels(view.flat.to_km(found.point))[0])
            symbols.found(centre, found.name, [view.pixels(view.flat.to_km(line)) for line in found.lines])

    def _offer(self, text: str) -> None:
        self._shown, self.offered = (
            None,
            list(islice(self._matches(text), _MOST_FOUND)) if text.strip() else [],
        )
        self._list.setStringList([f"{isolated(found.name)}  –  {found.what}" for found in self.offered])
        self._canvas.update()
        if self.offered:
            self._popup.setMinimumWidth(min(600, self._popup.sizeHintForColumn(0) + 24))
            self._completer.complete()
            self._popup.setCurrentIndex(self._popup.model().index(0, 0))
        else:
            self._popup.hide()

    def _matches(self, text: str) -> Iterator[Found]:
        """Names that have every word: the incident's first, and then the map's, the shortest first."""
        if point := position_in(text):
            yield Found(text.strip(), "position", point)
        words, atlas = folded(text).split(), self._canvas.atlas
        for place in self._canvas.moment.places:
            if place.point and all(word in folded(place.name) for word in words):
                yield Found(place.name, _WHAT[place.kind], place.point)
        for key, named in _index(atlas) if atlas else ():
            if atlas and all(word in key for word in words):
                yield from atlas.streets_named(named) if isinstance(named, str) else [atlas.landmark(named)]

    def _go_to(self, row: int) -> None:
        self._popup.hide()
        if not self.offered:
            return self.missed.emit(f"Nothing on the map is named “{self.text()}”.") if self.text() else None
        self._shown = found = self.offered[row]
        wide = {"city": 12, "town": 4, "district": 2}.get(found.what, 0.6)
        self._canvas.go_to(self._canvas.view.flat.to_km(np.vstack([found.point, *found.lines])), wide)


@lru_cache(maxsize=1)
def _index(atlas: Atlas) -> list[tuple[str, str | int]]:
    """Each street's name and each landmark's number, after the name as it is searched."""
    entries: list[tuple[str, str | int]] = [(folded(name), n) for n, name in enumerate(atlas.landmarks.names)]
    return sorted(
        [*entries, *((folded(name), name) for name in atlas.streets)], key=lambda entry: len(entry[0])
    )

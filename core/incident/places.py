"""What an incident puts on a map, and the edits that are made there. The tables need not be valid."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import count

from core.incident.names import fold
from core.incident.records import Incident, RoadClosure
from core.incident.schema import CTSS, ROAD_CLOSURES, SITES, TEAMS, Sheet
from core.incident.tables import Cell, Document
from core.incident.travel import point_of
from core.roads.geometry import Circle, Point

SHEET_OF = {"site": SITES, "cts": CTSS, "base": TEAMS, "closure": ROAD_CLOSURES}
_DECIMALS = 6  # of a degree: a tenth of a metre


@dataclass(frozen=True)
class Place:
    """Places are equal if routes between them are."""

    kind: str  # a key of SHEET_OF. A base is where the teams of one row set out from
    name: str
    point: Point | None
    radius: float = 0  # of a closure, in metres
    scenario: str | None = None  # the one that a closure holds in
    casualties: float = field(default=0, compare=False)
    row: int | None = field(default=None, compare=False)  # in its table

    @property
    def circle(self) -> Circle:
        assert self.point
        return Circle(*self.point, self.radius)


def places_of(incident: Incident) -> tuple[Place, ...]:
    """The sites, the CTSs, the bases and the closures, in that order."""
    return (
        *(Place("site", site.name, point_of(site), casualties=site.casualties) for site in incident.sites),
        *(Place("cts", cts.name, point_of(cts)) for cts in incident.ctss),
        *(Place("base", t.name, point) for t in incident.teams if not t.at and (point := point_of(t))),
        *(
            Place("closure", c.name, (c.latitude, c.longitude), c.radius, c.scenario)
            for c in incident.road_closures
        ),
    )


def places_in(document: Document) -> tuple[Place, ...]:
    """As `places_of`, as far as the tables can be made out."""
    return tuple(place for kind in SHEET_OF for place in _places(document, kind))


def _places(document: Document, kind: str) -> Iterator[Place]:
    table = document[SHEET_OF[kind]]
    keys = [column.key for column in table.sheet.columns]
    for number, row in enumerate(table.rows):
        cells = dict(zip(keys, row.cells, strict=False))
        name, scenario = (
            cell if isinstance(cell := cells.get(key), str) else None for key in ("name", "scenario")
        )
        latitude, longitude = _within(cells["latitude"], -90, 90), _within(cells["longitude"], -180, 180)
        point = None if latitude is None or longitude is None else (latitude, longitude)
        if (point or (name and kind in ("site", "cts"))) and not cells.get("at"):
            radius = _within(cells.get("radius", 0.0), 0, 1e7)
            radius = RoadClosure.radius if radius is None else radius
            casualties = _within(cells.get("casualties"), 0, 1e9) or 0
            yield Place(kind, name or "", point, radius, scenario, casualties, number)


def _within(cell: Cell, low: float, high: float) -> float | None:
    return cell if isinstance(cell, float) and low <= cell <= high else None


def with_places(
    document: Document, sheet: Sheet, places: Iterable[tuple[Point, Mapping[str, Cell]]]
) -> Document:
    """With a row for each, from its position and its other cells. A name that is taken gets a number."""
    for point, cells in places:
        table, name = document[sheet], free_name(document, sheet, str(cells["name"]))
        row = table.new_row(**{**cells, **_position(point), "name": name})
        document = document.with_table(table.with_rows([*table.rows, row]))
    return document


def with_place_moved(document: Document, place: Place, point: Point) -> Document:
    table = document[SHEET_OF[place.kind]]
    rows = (
        table.changed_row(row, **_position(point)) if n == place.row else row
        for n, row in enumerate(table.rows)
    )
    return document.with_table(table.with_rows(rows))


def free_name(document: Document, sheet: Sheet, name: str) -> str:
    taken = {fold(cell) for cell in document[sheet].values("name") if isinstance(cell, str)}
    names = (name if number == 1 else f"{name} ({number})" for number in count(1))
    return next(name for name in names if fold(name) not in taken)


def _position(point: Point) -> dict[str, Cell]:
    return {"latitude": round(point[0], _DECIMALS), "longitude": round(point[1], _DECIMALS)}

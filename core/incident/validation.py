"""From the tables as written to a checked incident, and back."""

from collections.abc import Iterable
from functools import cached_property

from core.control import Control
from core.incident.cautions import add_cautions
from core.incident.cell_checks import SETTING_NAMES, Fault, check_cells, value_of
from core.incident.edits import typed
from core.incident.map_file import add_road_times
from core.incident.names import column_named
from core.incident.records import Incident
from core.incident.review import Review, quoted
from core.incident.rules import check_rules
from core.incident.schema import SETTING_COLUMNS, SETTINGS, SHEETS, Column
from core.incident.tables import Cell, Document, InputError, Problem, Row, Table
from core.incident.versions import as_saved, is_given, without_own

_SHEET_ORDER = {sheet.name: number for number, sheet in enumerate(SHEETS)}


class Verdict:
    """One review of a document, for those who need both its problems and its incident.

    Without `wait` the map is not read or searched, so the incident may still await it.
    """

    def __init__(self, document: Document, *, wait: bool = True, control: Control | None = None) -> None:
        reviewed, warnings = without_own(document)
        self._review = review = Review(reviewed)
        review.problems += warnings
        check_cells(review)
        check_rules(review)
        add_road_times(review, (control or Control()) if wait else None)
        self.errors = _ordered(review.errors)

    @cached_property
    def problems(self) -> list[Problem]:
        """Every error and then every warning, in the order of the sheets and their rows."""
        add_cautions(self._review)
        return _ordered(self._review.problems)

    @property
    def incident(self) -> Incident:
        """Raises InputError with all the errors."""
        if self.errors:
            raise InputError(self.errors)
        return self._review.incident


def validate(document: Document) -> list[Problem]:
    return Verdict(document).problems


def errors_in(document: Document) -> list[Problem]:
    """The errors alone, which are quicker to find."""
    return Verdict(document, wait=False).errors


def checked(document: Document) -> Incident:
    """Raises InputError with all the errors."""
    return Verdict(document).incident


def to_document(incident: Incident) -> Document:
    tables = {}
    for sheet in SHEETS:
        if sheet is SETTINGS:
            rows = [Row((c.header, _cell(c, incident.settings))) for c in SETTING_COLUMNS]
        else:
            rows = [
                Row(tuple(_cell(column, record) for column in sheet.columns))
                for record in getattr(incident, sheet.key)
            ]
        tables[sheet.name] = Table(sheet, tuple(rows))
    return as_saved(Document(tables, road_times=incident.road_times))


def apply_setting(document: Document, assignment: str) -> Document:
    """With one setting changed, from "Setting=value". Raises InputError if either half is wrong."""
    name, equals, text = assignment.partition("=")
    if not equals:
        raise InputError(f'{quoted(assignment)} is not of the form "Setting=value".')
    column = column_named(SETTING_COLUMNS, name)
    if column is None:
        nearest = SETTING_NAMES.nearest(name, cutoff=0.5)
        advice = f" Did you mean {quoted(nearest)}?" if nearest else ""
        raise InputError(f"There is no setting {quoted(name)}.{advice}")
    (cell,) = typed(document, column, [text])
    try:
        value_of(column, cell)
    except Fault as fault:
        raise InputError(str(fault)) from None
    return document.with_setting(column.header, cell)


def _ordered(problems: Iterable[Problem]) -> list[Problem]:
    return sorted(
        problems,
        key=lambda p: (
            p.severity != "error",
            _SHEET_ORDER[p.sheet],
            -1 if p.row is None else p.row,
            p.column or 0,
        ),
    )


def _cell(column: Column, record: object) -> Cell:
    value = getattr(record, column.key)
    if column.since > 1 and not is_given(column, value):
        return None
    if isinstance(value, bool):
        return "yes" if value else "no"
    return value if value is None or isinstance(value, str) else float(value)

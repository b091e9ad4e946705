"""From the tables as written to a checked incident, and back."""

from collections.abc import Iterable

from core.incident.cell_checks import SETTING_NAMES, Fault, check_cells, value_of
from core.incident.cells import parse_cell
from core.incident.names import column_named
from core.incident.records import Incident
from core.incident.review import Review, quoted
from core.incident.rules import check_rules
from core.incident.schema import SETTING_COLUMNS, SETTINGS, SHEETS
from core.incident.tables import Cell, Document, InputError, Problem, Row, Table

_SHEET_ORDER = {sheet.name: number for number, sheet in enumerate(SHEETS)}


def validate(document: Document) -> list[Problem]:
    """Every error and then every warning, in the order of the sheets and their rows."""
    from core.incident.cautions import add_cautions

    review = _reviewed(document)
    add_cautions(review)
    return _ordered(review.problems)


def errors_in(document: Document) -> list[Problem]:
    """The errors alone, which are quicker to find."""
    return _ordered(_reviewed(document).errors)


def checked(document: Document) -> Incident:
    """Raises InputError with all the errors."""
    review = _reviewed(document)
    if review.errors:
        raise InputError(_ordered(review.errors))
    return review.incident


def to_document(incident: Incident) -> Document:
    tables = {}
    for sheet in SHEETS:
        if sheet is SETTINGS:
            rows = [Row((c.header, _cell(getattr(incident.settings, c.key)))) for c in SETTING_COLUMNS]
        else:
            rows = [
                Row(tuple(_cell(getattr(record, column.key)) for column in sheet.columns))
                for record in getattr(incident, sheet.key)
            ]
        tables[sheet.name] = Table(sheet, tuple(rows))
    return Document(tables)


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
    cell = parse_cell(column, text)
    try:
        value_of(column, cell)
    except Fault as fault:
        raise InputError(str(fault)) from None
    return document.with_setting(column.header, cell)


def _reviewed(document: Document) -> Review:
    review = Review(document)
    check_cells(review)
    check_rules(review)
    return review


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


def _cell(value: str | float | None) -> Cell:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return value if value is None or isinstance(value, str) else float(value)

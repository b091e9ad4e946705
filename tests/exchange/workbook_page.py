"""The part of docs/workbook.md that follows from the schema and the limits.

Run `python -m tests.exchange.workbook_page` to bring the page up to date.
"""

from pathlib import Path

from core.incident import limits
from core.incident.cells import expectation, text_of
from core.incident.schema import SETTING_COLUMNS, SETTINGS, SHEETS

PAGE = Path(__file__).parents[2] / "docs" / "workbook.md"
_START = "## Sheets and columns\n"


def _table(headers, rows):
    return "\n".join(f"| {' | '.join(row)} |" for row in (headers, ["---"] * len(headers), *rows))


def _mark(part):
    return " ²" if part.since > 1 else ""


def _columns(title, columns):
    rows = (
        (
            (f"**{c.header}**" if c.required else c.header) + _mark(c),
            c.help,
            expectation(c),
            text_of(c.default),
        )
        for c in columns
    )
    return _table((title, "Meaning", "Takes", "Blank means"), rows)


def _limits():
    rows = {
        "File size": f"{limits.MOST_FILE_BYTES // limits.MEGABYTE} MB",
        "Unpacked size": f"{limits.MOST_UNPACKED_BYTES // limits.MEGABYTE} MB",
        "Sites; CTSs": f"{limits.MOST_PLACES:,} of each",
        "Teams, with every Count added up": f"{limits.MOST_TEAMS:,}",
        "Scenarios": f"{limits.MOST_SCENARIOS}",
        "Periods": f"{limits.MOST_PERIODS}",
        "Scenarios × sites × CTSs": f"{limits.MOST_COMBINATIONS:,}",
        "Scenarios × (sites + CTSs) × periods": f"{limits.MOST_COMBINATIONS:,}",
        "Any sheet": f"{limits.MOST_ROWS:,} rows and {limits.MOST_COLUMNS:,} columns",
        "Cells from A1 to the last value, on all sheets together": f"{limits.MOST_CELLS:,}",
        "Text in a cell, to be saved": f"{limits.MOST_CELL_LENGTH:,} characters",
        "A name": f"{limits.MOST_NAME_LENGTH} characters",
    }
    return _table(("What", "Limit"), rows.items())


def current_page():
    parts = [
        PAGE.read_text(encoding="utf-8").partition(_START)[0]
        + _START
        + "\n**Bold** columns are required. ² marks what needs [format 2](#formats)."
    ]
    for sheet in SHEETS:
        table = (
            _columns("Setting", SETTING_COLUMNS) if sheet is SETTINGS else _columns("Column", sheet.columns)
        )
        shape = " Its columns are **Setting** and Value." if sheet is SETTINGS else ""
        parts += [f"### {sheet.name}", sheet.help + _mark(sheet) + shape, table]
    parts += [
        "## Limits",
        "A file past a limit is refused, and a table past one is an error. "
        "A solve has a [size limit of its own](performance.md).",
        _limits(),
    ]
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    PAGE.write_text(current_page(), encoding="utf-8", newline="\n")

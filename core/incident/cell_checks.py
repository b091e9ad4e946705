"""Checks that follow from the schema alone: each cell's kind and range, references, and repeats."""

import re
from typing import Any

from core.incident.cells import NUMERIC, expectation, format_cell, in_range, is_clock, read_cell
from core.incident.clock import is_moment, looks_like_time
from core.incident.limits import MOST_NAME_LENGTH
from core.incident.names import Names, column_named, fold, looks_like_date, split_header
from core.incident.numerals import normalised, number_text, readings
from core.incident.positions import AXES, angle_in, position_in
from core.incident.records import Settings
from core.incident.review import Review, quoted
from core.incident.schema import (
    FORMAT_VERSION,
    SETTING_COLUMNS,
    SETTINGS,
    SHEETS,
    STANDING_ORDERS,
    SURVIVAL,
    TEAMS,
    Column,
    Kind,
    Sheet,
)
from core.incident.tables import Cell, Unreadable

SETTING_NAMES = Names(column.header for column in SETTING_COLUMNS)
_MISSPELT = 0.8  # how like one of the format's own words another must be to count as a slip for it


class Fault(Exception):
    """Why a cell can't be used."""


def newer_format(version: float) -> str:
    return (
        f"This workbook is in format {version:g}, from a newer First Hours. "
        f"This one reads format {FORMAT_VERSION}: install a newer version."
    )


def value_of(column: Column, cell: Cell) -> Any:
    """The cell as its field of a record. Raises Fault."""
    cell = read_cell(column, cell)
    if cell is None:
        if column.required:
            raise Fault(f"{column.header} is blank; expected {expectation(column)}.")
        if column.default is None:
            return None
        cell = column.default
    if isinstance(cell, Unreadable):
        raise Fault(f"{column.header} is {quoted(cell.text)}: {cell.reason}.")
    if not isinstance(cell, str):
        if in_range(column, cell):
            return round(cell) if column.kind is Kind.WHOLE else float(cell)
        shown = number_text(cell)
        hint = (
            f" For {shown} percent, write {shown}%." if column.kind is Kind.SHARE and 1 < cell <= 100 else ""
        )
        raise Fault(f"{column.header} is {shown}; expected {expectation(column)}.{hint}")
    if column.kind is Kind.NAME and len(cell) > MOST_NAME_LENGTH:
        raise Fault(f"{column.header} has {len(cell):,} characters; the limit is {MOST_NAME_LENGTH}.")
    if column.kind is Kind.YES_NO and cell in ("yes", "no"):
        return cell == "yes"
    if (
        column.kind in (Kind.NAME, Kind.TEXT, Kind.REFERENCE)
        or cell in column.choices
        or (column.kind is Kind.CLOCK and is_clock(cell))
    ):
        return cell
    meanings = sorted(set(readings(normalised(cell)).values()), key=abs) if column.kind in NUMERIC else []
    if len(meanings) == 2 and "%" not in cell:
        small, large = meanings
        fraction = (
            f"{small:.4f}" if len(readings(number_text(small))) == 2 and small % 1 else number_text(small)
        )
        raise Fault(
            f"{column.header} is {quoted(cell)}, which is ambiguous: its mark may be a decimal mark or a "
            f"thousands separator. Write {large:.0f} or {fraction}."
        )
    raise Fault(f"{column.header} is {quoted(cell)}{_cause(column, cell)}")


def _cause(column: Column, text: str) -> str:
    """The end of the message for a text that isn't understood."""
    if is_moment(column) and looks_like_time(text):
        dated = " with a date near this one" if re.search(r"\d[-/.]\d+[-/.]\d", text) else ""
        return f", a time of day. Give Incident time{dated} in Settings, or give minutes after the incident."
    if column.kind in NUMERIC and looks_like_date(text):
        return ": the spreadsheet made a date of what was typed, such as 10/20 or 3.5. Type one number."
    if column.key == "longitude" and angle_in(text, "longitude", o_sign=1) is not None:
        return ": O is west in some languages, and east in others. Write W or E."
    if column.key in AXES and position_in(text):
        return ", a whole position. Give Latitude and Longitude one coordinate each."
    return f"; expected {expectation(column)}."


def check_cells(review: Review) -> None:
    for sheet in SHEETS:
        _read_sheet(review, sheet)
        _check_own_columns(review, sheet)
    _read_settings(review)
    _resolve_references(review)
    for sheet in SHEETS:
        _check_repeats(review, sheet)


def _read_sheet(review: Review, sheet: Sheet) -> None:
    table = review.document[sheet]
    width = len(sheet.columns)
    blank = (None,) * width
    filled = [n for n, row in enumerate(table.rows) if row.cells[:width] != blank]
    if len(filled) > sheet.most_rows:
        message = f"{sheet.name} has {len(filled):,} rows; the limit is {sheet.most_rows:,}."
        review.error(sheet, filled[sheet.most_rows], 0, message)
        del filled[sheet.most_rows :]
    review.filled[sheet.key] = filled
    review.values[sheet.key] = {
        column.key: _read_column(review, sheet, index)
        for index, column in enumerate(sheet.columns)
        if (sheet, column.key) != (SETTINGS, "value")
    }


def _read_column(review: Review, sheet: Sheet, index: int) -> list[Any]:
    table, column, filled = review.document[sheet], sheet.columns[index], review.filled[sheet.key]
    cells = [row.cells[index] for row in table.rows]
    distinct = set(cells)
    if column.required and filled and distinct == {None} and table.letters and not table.letters[index]:
        review.error(sheet, None, index, f"The column {column.header} is missing. {column.help}")
        review.faulty.update((sheet.key, row, index) for row in filled)
        return cells
    values: dict[Cell, Any] = {}
    faults: dict[Cell, str] = {}
    for cell in distinct:
        if type(cell) is float and column.kind in (Kind.NUMBER, Kind.SHARE) and in_range(column, cell):
            values[cell] = cell
            continue
        try:
            values[cell] = value_of(column, cell)
        except Fault as fault:
            values[cell], faults[cell] = None, str(fault)
    choices = Names(column.choices)
    for row in filled if faults else ():
        if cells[row] in faults:
            meant = review.nearest(choices, format_cell(column, cells[row]))
            review.report("error", sheet, row, index, faults[cells[row]], meant)
    return [values[cell] for cell in cells]


def _check_own_columns(review: Review, sheet: Sheet) -> None:
    """A column of the user's own is never used, so say when one looks meant for a column of ours."""
    table = review.document[sheet]
    for index, header in enumerate(table.extra_headers, len(sheet.columns)):
        used = [n for n, row in enumerate(table.rows) if row.cells[index] is not None]
        if not used:
            continue
        if twin := column_named(sheet.columns, header):
            own = sheet.index(twin.key)
            for n in used:
                if read_cell(twin, table.rows[n].cells[index]) != table.rows[n].cells[own]:
                    message = f"There are two {twin.header} columns, and they differ here. Clear the second."
                    review.error(sheet, n, index, message)
                    break
            continue
        unused = {split_header(c.header)[0]: c for c in sheet.columns if set(table.values(c.key)) == {None}}
        words, unit = split_header(header)
        if words in unused and (
            unit == "%" or unused[words].kind is Kind.MINUTES or "(" in unused[words].header
        ):
            message = f"The column {quoted(header)} is in another unit than {unused[words].header}."
            review.error(sheet, used[0], index, f"{message} Put its values, converted, in that column.")
        elif near := Names(unused).nearest(words, _MISSPELT):
            message = f"The column {quoted(header)} is not used. Is it meant to be {unused[near].header}?"
            review.warn(sheet, used[0], index, message)


def _read_settings(review: Review) -> None:
    table = review.document[SETTINGS]
    names = review.values[SETTINGS.key]["setting"]
    settings = {}
    for row in review.filled[SETTINGS.key]:
        column = column_named(SETTING_COLUMNS, names[row])
        if column is None:
            if names[row] is not None:
                _report_unknown_setting(review, row, names[row])
            continue
        names[row] = column.header
        if column.key in review.setting_rows:
            continue
        review.setting_rows[column.key] = row
        try:
            settings[column.key] = value_of(column, table.rows[row].cells[1])
        except Fault as fault:
            meant = Names(column.choices).nearest(format_cell(column, table.rows[row].cells[1]))
            review.report("error", SETTINGS, row, "value", str(fault), meant)
    review.settings = Settings(**settings)
    if review.settings.format_version > FORMAT_VERSION:
        row = review.setting_rows["format_version"]
        review.error(SETTINGS, row, "value", newer_format(review.settings.format_version))


def _report_unknown_setting(review: Review, row: int, name: str) -> None:
    headers = {split_header(column.header)[0]: column.header for column in SETTING_COLUMNS}
    if near := Names(headers).nearest(split_header(name)[0], _MISSPELT):
        review.report(
            "error", SETTINGS, row, "setting", f"There is no setting {quoted(name)}.", headers[near]
        )
    else:
        message = f"There is no setting {quoted(name)}, so this row is not used."
        review.report("warning", SETTINGS, row, "setting", message, SETTING_NAMES.nearest(name))


def _resolve_references(review: Review) -> None:
    """A team's place depends on its type, so the checks of teams resolve those."""
    named = {sheet.name: review.values[sheet.key][sheet.columns[0].key] for sheet in SHEETS}
    targets: dict[tuple[str, ...], Names] = {}
    for sheet in SHEETS:
        for column in sheet.columns:
            if column.kind is not Kind.REFERENCE or sheet in (TEAMS, STANDING_ORDERS):
                continue
            if column.refers_to not in targets:
                targets[column.refers_to] = Names([*column.choices, *named[column.refers_to[0]]])
            names, values = targets[column.refers_to], review.values[sheet.key][column.key]
            for row in review.filled[sheet.key]:
                if (reference := values[row]) is not None:
                    values[row] = names.find(reference)
                    if values[row] is None and not names:  # that table's own error says it all
                        review.faulty.add((sheet.key, row, sheet.index(column.key)))
                    elif values[row] is None:
                        message = f"{column.header} is {quoted(reference)}; expected {expectation(column)}."
                        review.report(
                            "error", sheet, row, column.key, message, review.nearest(names, reference)
                        )
    curves = review.values[SURVIVAL.key]["curve"]  # the one name that is repeated on purpose
    curves[:] = [curve and targets[SURVIVAL.name,].find(curve) for curve in curves]


def _check_repeats(review: Review, sheet: Sheet) -> None:
    columns = [review.values[sheet.key][key] for key in sheet.unique]
    if sheet.columns[0].kind is not Kind.REFERENCE:
        columns[0] = [name and fold(name) for name in columns[0]]
    keys = list(zip(*columns, strict=True))
    seen: dict[tuple[Any, ...], int] = {}
    for row in review.filled[sheet.key]:
        first = seen.setdefault(keys[row], row)
        if first == row or not all(review.is_sound(sheet, n, *sheet.unique) for n in (first, row)):
            continue
        table = review.document[sheet]
        earlier = table.address(first, 0) or f"row {first + 1}"
        if len(sheet.unique) == 1:
            name = quoted(format_cell(None, table.rows[row].cells[0]))
            review.error(
                sheet, row, 0, f"{name} is repeated: it is already at {earlier}. Each name may be used once."
            )
        else:
            *others, last = (sheet.headers[sheet.index(key)] for key in sheet.unique)
            message = f"This row repeats the {', '.join(others)} and {last} of {earlier}. Keep one of them."
            review.error(sheet, row, 0, message)

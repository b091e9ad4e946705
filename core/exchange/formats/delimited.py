"""CSV and other delimited text: its separator and its rows."""

import csv
import io
import re
from collections import Counter
from itertools import islice

from core.exchange.formats.grid import check_extent, check_position
from core.incident.limits import MOST_FILE_BYTES
from core.incident.tables import InputError

SEPARATORS = {"\t": "Tab", ";": "Semicolon", "|": "Bar", ",": "Comma"}  # a tie goes to the earlier
_DECLARED = re.compile(r'"?sep=(.)"?[ \t,;]*[\r\n]')
_SAMPLE_ROWS = 200


def guess_separator(text: str) -> str:
    if (declared := _DECLARED.match(text)) and declared[1] in SEPARATORS:
        return declared[1]
    lines = list(islice(io.StringIO(text[:1_000_000], newline=""), _SAMPLE_ROWS))

    def regularity(separator: str) -> float:
        rows = [row for row in _rows(lines, separator) if any(row)]
        widths = Counter(len(row) for row in rows if len(row) > 1)
        if not widths:
            return 0
        # Where each row has decimal commas, the header gives the comma away: it has none.
        return (widths.most_common(1)[0][1] + widths.total()) / len(rows)

    best = max(SEPARATORS, key=regularity)
    return best if regularity(best) > 0.5 else ","


def read_rows(name: str, text: str, separator: str) -> list[list[str]]:
    """Rows as long as the file has them."""
    if text.count("\n") > 5_000_000:
        raise InputError(f"{name} has far too many lines for a table.")
    rows = _rows(list(io.StringIO(text, newline="")), separator)
    if _DECLARED.match(text):
        rows[0] = []
    while rows and not any(rows[-1]):
        rows.pop()
    for number, row in enumerate(rows):
        if any(row):
            check_position(name, number, len(row) - 1)
    check_extent(name, len(rows), max(map(len, rows), default=0))
    return rows


def _rows(lines: list[str], separator: str) -> list[list[str]]:
    """A stray quotation mark spoils at most its own line, instead of swallowing those after it."""
    csv.field_size_limit(MOST_FILE_BYTES)
    rows: list[list[str]] = []
    done = 0
    while done < len(lines):
        start = done
        rest = (lines[number] for number in range(start, len(lines)))
        reader = csv.reader(rest, delimiter=separator, skipinitialspace=True, strict=True)
        try:
            for row in reader:
                rows.append(row)
                done = start + reader.line_num
        except csv.Error:
            line = lines[done].rstrip("\r\n")
            unpaired = line.count('"') % 2
            rows.append(
                line.split(separator)
                if unpaired
                else next(csv.reader([line], delimiter=separator, skipinitialspace=True))
            )
            done += 1
    return rows

"""Finding a table's header: under titles, over several rows, or with a row of HXL tags."""

import re
from collections.abc import Iterable, Sequence
from statistics import median

from core.exchange.formats.grid import HEADER_ROWS, Merge, is_blank
from core.exchange.importing.foreign import is_number
from core.exchange.importing.vocabulary import is_only, known_headers
from core.exchange.layout import filled_rows, plain
from core.incident.cells import text_of
from core.incident.names import column_named, tidy
from core.incident.schema import SHEETS

Rows = Sequence[list[object]]
_OUR_COLUMNS = tuple({column.header: column for sheet in SHEETS for column in sheet.columns}.values())
_MOST_TIERS = 3
_TAG = re.compile(r"#([a-z]\w*)((?: ?\+ ?\w+)*)", re.IGNORECASE)
# The Humanitarian Exchange Language's tags, in the words of the vocabulary.
_TAG_WORDS = {"loc": "place name", "geo": "position", "affected": "", "meta": "notes", "inneed": "not"}


def guess_header_row(rows: Rows) -> int:
    """The first row that is about as wordy as any, or the last tier under it; 0 if it is like the data."""
    top = [
        (line, [plain(raw) for raw in row if not is_blank(raw)])
        for line, row in filled_rows(rows[:HEADER_ROWS], 0)
    ]
    if not top:
        return 0
    if tagged := next((line for line, cells in top if tags_in(cells)), None):
        above = _texts(rows, tagged - 1)
        return tagged - 1 if sum(map(bool, above)) > len(tags_in(rows[tagged - 1])) / 2 else tagged
    usual = median(len(cells) for _, cells in top[len(top) // 2 :])
    top = [(line, cells) for line, cells in top if len(cells) > usual / 2]
    numbers = [sum(map(is_number, cells)) for _, cells in top]
    texts = [[text_of(raw) for raw in cells] for _, cells in top]
    known = [
        known_headers(row) + sum(bool(column_named(_OUR_COLUMNS, text)) for text in row) for row in texts
    ]
    scores = [len(set(row)) - 2 * n + 2 * k for row, n, k in zip(texts, numbers, known, strict=True)]
    chosen = next(n for n, score in enumerate(scores) if score >= min(max(scores), 0.75 * max(scores)))
    following = numbers[chosen + 1 : chosen + 6]
    if not known[chosen] and numbers[chosen] and numbers[chosen] >= median(following or [0]):
        return 0
    line = top[chosen][0]
    while line < top[chosen][0] + _MOST_TIERS - 1 and _has_tier_below(rows, line):
        line += 1
    return line + _is_units(_texts(rows, line + 1))


def headers_at(rows: Rows, line: int, merges: Iterable[Merge] = ()) -> list[str]:
    """Each joined to those that span it from above, as in "Injured Male". Empty where there is none."""
    headers = _texts(rows, line)
    if line > 1 and _is_units(headers):
        units = (text.strip("()[]-– ") for text in headers)
        pairs = zip(headers_at(rows, line - 1, merges), units, strict=True)
        return [f"{header} ({unit})" if unit else header for header, unit in pairs]
    spans = {(top + 1, left): right for (top, left), (_, right) in merges if top < line and right > left}
    for upper_line in range(line - 1, max(0, line - _MOST_TIERS), -1):
        upper = _texts(rows, upper_line)
        if not _groups(upper, headers):
            break
        is_merged, group, reach = any(key[0] == upper_line for key in spans), "", 0
        for n, text in enumerate(upper):
            if text:
                group, reach = (
                    text,
                    spans.get((upper_line, n), n if is_merged or not headers[n] else len(upper)),
                )
            if n <= reach and (text or headers[n]) and group != headers[n]:
                headers[n] = f"{group} {headers[n]}".strip()
    return headers


def tags_in(row: Sequence[object]) -> dict[int, str]:
    """By column, what its tag says. Empty unless it is a row of tags."""
    matches = {n: _TAG.fullmatch(text) for n, raw in enumerate(row) if (text := tidy(text_of(plain(raw))))}
    if not all(matches.values()):
        return {}
    return {
        n: ("district" if match[1].lower().startswith("adm") else _TAG_WORDS.get(match[1].lower(), match[1]))
        + match[2].replace("+", " ")
        for n, match in matches.items()
        if match
    }


def _texts(rows: Rows, line: int) -> list[str]:
    """Of a line that may be past either end."""
    if not 0 < line <= len(rows):
        return [""] * len(rows[0]) if rows else []
    return [tidy(text_of(plain(raw))) for raw in rows[line - 1]]


def _is_units(texts: list[str]) -> bool:
    """Whether a row only says what its columns are measured in."""
    filled = [text for text in texts if text]
    units = ("unit", "hours", "minutes", "days", "seconds")
    return bool(filled) and all(
        re.fullmatch(r"[-–%°]|[(\[]\D*[)\]]", text)
        or (any(is_only(unit, text) for unit in units) and not re.search(r"\d", text))
        for text in filled
    )


def _has_tier_below(rows: Rows, line: int) -> bool:
    """Whether the next row has words where the data has numbers, under a header that spans them."""
    upper, lower, data = _texts(rows, line), _texts(rows, line + 1), rows[line + 1 : line + 6]
    parts = [
        n
        for n, text in enumerate(lower)
        if text and sum(is_number(plain(row[n])) for row in data) > len(data) / 2
    ]
    is_spanned = any(n and upper[n] in ("", upper[n - 1]) for n in parts)
    return len(parts) > 1 and is_spanned and not any(map(is_number, lower))


def _groups(upper: list[str], lower: list[str]) -> bool:
    """Whether a row groups the headers under it, as a title doesn't."""
    if not any(upper[1:]) or any(map(is_number, upper)):
        return False
    filled = [text for text in lower if text]
    topics = ("name", "latitude", "longitude", "position", "injured", "trapped", "dead", "victims", "beds")
    return (
        len(set(filled)) < len(filled)
        or any(text and below in ("", text) for text, below in zip(upper, lower, strict=True))
        or any(is_only(topic, text) for topic in topics for text in upper[1:])
    )

"""CSV and other delimited text: its encoding, its separator and its rows."""

import codecs
import csv
import io
import re
from collections import Counter
from itertools import islice

from core.exchange.formats.grid import check_extent, check_position
from core.incident.limits import MOST_FILE_BYTES
from core.incident.tables import InputError

ENCODINGS = {
    "utf-8": "Unicode (UTF-8)",
    "utf-16-le": "Unicode (UTF-16)",
    "utf-16-be": "Unicode (UTF-16, big-endian)",
    "utf-32-le": "Unicode (UTF-32)",
    "utf-32-be": "Unicode (UTF-32, big-endian)",
    "cp1252": "Western (Windows-1252)",
    "cp1254": "Turkish (Windows-1254)",
    "cp1250": "Central European (Windows-1250)",
    "cp1251": "Cyrillic (Windows-1251)",
    "cp1253": "Greek (Windows-1253)",
    "cp1255": "Hebrew (Windows-1255)",
    "cp1256": "Arabic and Persian (Windows-1256)",
    "cp1257": "Baltic (Windows-1257)",
    "cp1258": "Vietnamese (Windows-1258)",
    "cp874": "Thai (Windows-874)",
    "cp932": "Japanese (Shift JIS)",
    "euc_jis_2004": "Japanese (EUC-JP)",
    "cp949": "Korean (Windows-949)",
    "gb18030": "Chinese, simplified (GB 18030)",
    "big5hkscs": "Chinese, traditional (Big5)",
    "iso8859-2": "Central European (ISO 8859-2)",
    "koi8-r": "Cyrillic (KOI8-R)",
    "mac-roman": "Western (Mac)",
    "cp850": "Western (DOS)",
    "cp857": "Turkish (DOS)",
    "cp866": "Cyrillic (DOS)",
}
SEPARATORS = {"\t": "Tab", ";": "Semicolon", "|": "Bar", ",": "Comma"}  # a tie goes to the earlier
_DECLARED = re.compile(r'"?sep=(.)"?[ \t,;]*[\r\n]')
_SAMPLE_ROWS = 200


def guess_encoding(data: bytes) -> str:
    """One of ENCODINGS. Only a Unicode one is certain."""
    for encoding in ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be", "utf-8"):
        if data.startswith("\ufeff".encode(encoding)):
            return encoding
    even, odd = data[0:2000:2].count(0), data[1:2000:2].count(0)
    if max(even, odd) > len(data[:2000]) / 8 > min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    text = data.decode("utf-8", "replace")
    faults = text.count("\ufffd") - data.count("\ufffd".encode())
    if faults * 10 <= len(text) - len(
        text.encode("ascii", "ignore")
    ):  # a few bad bytes don't make it another
        return "utf-8"
    return _guess_code_page(b"\n".join(islice((x for x in data.splitlines() if not x.isascii()), 2000)))


def _guess_code_page(sample: bytes) -> str:
    import chardet

    pages = [encoding for encoding in ENCODINGS if not encoding.startswith("utf")]
    guesses = chardet.detect_all(sample, ignore_threshold=True, include_encodings=pages, compat_names=False)
    by_codec = {codecs.lookup(page).name: page for page in pages}
    found = (by_codec.get(codecs.lookup(guess["encoding"] or "ascii").name) for guess in guesses)
    return next(filter(None, found), "cp1252")


def decoded(data: bytes, encoding: str) -> str:
    """What can't be decoded becomes U+FFFD, which the preview points out."""
    return data.decode(encoding, "replace").lstrip("\ufeff").rstrip("\x1a\0")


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

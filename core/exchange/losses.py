"""What a user's own workbook holds that saving an incident over it would lose."""

import posixpath
import re
from collections import defaultdict
from collections.abc import Iterator
from io import BytesIO
from xml.etree.ElementTree import Element, fromstring
from zipfile import ZipFile

from core.exchange.formats.spreadsheet import kind_of
from core.exchange.formats.xlsx import (
    FORMULA,
    cells_with,
    number_formats,
    read_styles,
    sheet_parts,
    sheet_xml,
    styled,
)
from core.exchange.kept_sheets import KeptSheets
from core.exchange.layout import Layout
from core.exchange.sheets import AUTHOR, OPTIONAL_COLOUR, REQUIRED_COLOUR
from core.incident.schema import SETTING_COLUMNS, SHEETS
from core.incident.tables import Document

_OUR_NOTES = tuple(column.help for sheet in SHEETS for column in sheet.columns + SETTING_COLUMNS)
_ON_A_SHEET = {
    rb"<(\w+:)?mergeCell ": "merged cells",
    rb"<(\w+:)?conditionalFormatting ": "conditional formatting",
    rb"<(\w+:)?hyperlink ": "links",
    rb"<(\w+:)?(tablePart|autoFilter) ": "table styles and filters",
    rb"<(\w+:)?sheetProtection ": "protection",
}
_EXTENSIONS = {  # what openpyxl drops from any sheet, by the name of the extension's first element
    "sparklineGroups": "sparklines",
    "dataValidations": "drop-downs and input rules that use another sheet",
    "conditionalFormattings": "data bars, icon sets and conditional formatting that uses another sheet",
    "slicerList": "slicers",
    "timelineRefs": "timelines",
}
_IN_THE_FILE = {
    "xl/vbaProject": "macros",
    "xl/media/": "pictures",
    "xl/drawings/drawing": "charts and shapes, or some of their formatting",
    "xl/embeddings/": "embedded files",
    "xl/ctrlProps/": "buttons and tick boxes",
    "xl/activeX/": "ActiveX controls",
    "xl/pivotTables/": "pivot tables",
    "xl/threadedComments/": "threaded comments",
    "xl/connections": "data connections",
}


def losses(data: bytes, layouts: dict[str, Layout], document: Document) -> list[str]:
    if kind_of(data) != ".xlsx":
        return ["all formulas and formatting (the values are kept)"]
    sheets: dict[str, list[str]] = defaultdict(list)
    with ZipFile(BytesIO(data)) as archive:
        styles = _Styles(read_styles(archive))
        kept = {sheet.name for sheet in document.own_sheets}
        for name, part in sheet_parts(archive):
            if name in layouts:
                for loss in _on_sheet(archive, part, layouts[name], styles):
                    sheets[loss].append(name)
            elif name not in kept and b"</c>" in sheet_xml(archive, part):
                sheets["everything"].append(name)
                continue
            for loss in _extensions(archive.read(part)):
                sheets[loss].append(name)
        whole = [
            loss
            for start, loss in _IN_THE_FILE.items()
            if any(n.startswith(start) for n in archive.namelist())
        ]
    if kept:
        own = KeptSheets(document)
        if own.workbook is None:
            sheets["any formulas and formatting (the values are kept)"] = sorted(kept)
        elif own.frozen:
            sheets["formulas that use cells which will move (their values are kept)"] = sorted(own.frozen)
    return [f"On {', '.join(names)}: {loss}" for loss, names in sheets.items()] + [
        f"In the whole file: {loss}" for loss in whole
    ]


def _extensions(xml: bytes) -> list[str]:
    found = re.findall(rb"<(?:\w+:)?ext\s[^>]*>\s*<(?:\w+:)?(\w+)", xml[xml.rfind(b"sheetData") :])
    names = (name.decode() for name in found if name not in (b"id", b"PLV"))  # part of a rule; a view's zoom
    return list(dict.fromkeys(_EXTENSIONS.get(name, "features of newer versions of Excel") for name in names))


class _Styles:
    """Patterns for the cells with our header's look, with a look of the user's, and with a number format."""

    def __init__(self, styles: Element) -> None:
        fonts, fills, borders = (styles.findall(f"{{*}}{name}/*") for name in ("fonts", "fills", "borders"))
        headers, decorated = [], []
        for number, style in enumerate(styles.iterfind("{*}cellXfs/*")):
            font, fill, border = (
                next(iter(parts[int(style.get(key, 0)) :]), Element("none"))
                for parts, key in ((fonts, "fontId"), (fills, "fillId"), (borders, "borderId"))
            )
            if any(part.get("rgb") in (REQUIRED_COLOUR, OPTIONAL_COLOUR) for part in fill.iter()):
                headers.append(number)
            elif (
                any(
                    part.get("patternType", "none") != "none" or part.tag.endswith("stop")
                    for part in fill.iter()
                )
                or any(side.get("style", "none") != "none" for side in border)
                or (fonts and _look(font) != _look(fonts[0]))
            ):
                decorated.append(number)
        self.header, self.decorated = styled(headers), styled(decorated)
        formats = enumerate(number_formats(styles))
        self.formatted = styled(number for number, code in formats if code.lower() not in ("general", "@"))


def _look(font: Element) -> dict[str, object]:
    look: dict[str, object] = {}
    for part in font:
        name = part.tag.rpartition("}")[2]
        black = part.get("theme") == "1" or part.get("rgb", "").endswith("000000")
        if name in ("b", "i", "u", "strike", "sz", "name") or (name == "color" and not black):
            look[name] = part.attrib
    return look


def _on_sheet(archive: ZipFile, part: str, layout: Layout, styles: _Styles) -> Iterator[str]:
    cells, whole = sheet_xml(archive, part), archive.read(part)
    after_cells = whole[whole.rfind(b"sheetData") :]
    if FORMULA.search(cells):
        yield "formulas (their values are kept)"
    if styles.decorated.search(cells) or any(
        column in layout.positions for (_, column), _ in cells_with(styles.formatted, cells)
    ):
        yield "formatting such as fonts, colours, borders and number formats"
    if layout.header_row > 0:
        yield "the rows above the header"
    if layout.totals:
        yield "the Total row"
    for pattern, loss in _ON_A_SHEET.items():
        if re.search(pattern, after_cells):
            yield loss
    if b"dataValidation " in after_cells and not styles.header.search(cells):
        yield "your own drop-downs and input rules"
    if _has_own_notes(archive, part):
        yield "notes on cells"


def _has_own_notes(archive: ZipFile, part: str) -> bool:
    folder, name = posixpath.split(part)
    relations = f"{folder}/_rels/{name}.rels"
    for relation in fromstring(archive.read(relations)) if relations in archive.namelist() else ():
        target = posixpath.normpath(posixpath.join("/", folder, relation.get("Target", "")))[1:]
        if relation.get("Type", "").endswith("/comments") and target in archive.namelist():
            comments = fromstring(archive.read(target))
            authors = {str(n): author.text for n, author in enumerate(comments.iterfind("{*}authors/*"))}
            for note in comments.iterfind("{*}commentList/*"):
                # A release may reword a note, and a spreadsheet may drop its author.
                signed = authors.get(note.get("authorId", "")) == AUTHOR
                if not signed and not "".join(note.itertext()).strip().startswith(_OUR_NOTES):
                    return True
    return False

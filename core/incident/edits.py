"""Changes to a document as an editor makes them: references follow a rename, and a block fills cells."""

import math
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

from core.incident.cells import format_cell, parse_cells, read_cell
from core.incident.clock import is_moment
from core.incident.doubts import NO_POSITION
from core.incident.entry import as_moment, as_position, clock_settings, o_sign_near, whereabouts
from core.incident.limits import MOST_CELL_LENGTH, MOST_TEAMS
from core.incident.names import Names, column_named, fold
from core.incident.positions import AXES
from core.incident.records import Team
from core.incident.review import quoted
from core.incident.schema import (
    CTSS,
    SCENARIOS,
    SETTING_COLUMNS,
    SETTINGS,
    SHEETS,
    SITES,
    STANDING_ORDERS,
    SURVIVAL,
    TEAMS,
    Column,
    Kind,
    Sheet,
)
from core.incident.severities import TABLE_1
from core.incident.tables import Cell, Document, InputError, Problem, Row, Table

Position = tuple[int, int]  # row, column
_WORKS_AT: dict[object, str] = {"SAR": SITES.name, "medical": CTSS.name}


def new_incident() -> Document:
    """Empty, with the settings that suit the field. The defaults can't: saved workbooks rely on them."""
    return (
        Document()
        .with_setting("Team travel", "by road")
        .with_setting("Team move (min)", 15.0)
        .with_setting("Tune teams by rehearsal", "yes")
    )


def is_begun(document: Document) -> bool:
    """Whether it has more than settings."""
    return any(table.rows for table in document.tables.values() if table.sheet is not SETTINGS)


def column_at(table: Table, row: int, column: int) -> Column | None:
    """What a cell holds. None for a column of the user's own."""
    if table.sheet is SETTINGS and column == 1 and row < len(table.rows):
        return column_named(SETTING_COLUMNS, table.rows[row].cells[0])
    return table.sheet.columns[column] if column < len(table.sheet.columns) else None


def options(document: Document, sheet: Sheet, row: int, column: int) -> list[str]:
    """What a cell's drop-down offers. Empty if it has none."""
    table = document[sheet]
    meaning = column_at(table, row, column)
    if meaning is None:
        return []
    if sheet is SETTINGS and column == 0:
        return [setting.header for setting in SETTING_COLUMNS]
    if sheet is STANDING_ORDERS and meaning.key == "team":
        return list(_single_teams(document))
    targets = _targets(
        sheet, meaning, table.rows[row] if row < len(table.rows) else None, _single_teams(document)
    )
    names = [name for target in targets for name in _names(document.tables[target])]
    return list(dict.fromkeys([*(("yes", "no") if meaning.kind is Kind.YES_NO else meaning.choices), *names]))


def typed(document: Document, column: Column | None, texts: list[str], mark: str = "") -> list[Cell]:
    """What typed or pasted texts mean in a column or a setting. `mark` is their decimal mark, if known.

    Raises InputError for a text that no workbook could hold.
    """
    check_lengths(texts)
    cells = parse_cells(column, texts, mark)
    if column is None or not is_moment(column):
        return cells
    settings = clock_settings(document)
    return [as_moment(column, text, cell, settings) for text, cell in zip(texts, cells, strict=True)]


def check_lengths(cells: Iterable[object]) -> None:
    """Raises InputError."""
    longest = max((cell for cell in cells if isinstance(cell, str)), key=len, default="")
    if len(longest) > MOST_CELL_LENGTH:
        raise InputError(
            f"The text that starts {quoted(longest[:30])} has {len(longest):,} characters, "
            f"and a cell holds {MOST_CELL_LENGTH:,}."
        )


def check_room(sheet: Sheet, rows: int, advice: str = "") -> None:
    """Raises InputError."""
    if rows > sheet.most_rows:
        raise InputError(f"{sheet.name} would have {rows:,} rows; the limit is {sheet.most_rows:,}.{advice}")


def with_texts(document: Document, sheet: Sheet, texts: Mapping[Position, str], mark: str = "") -> Document:
    """With typed or pasted text in these cells. Rows past the end are added. Raises InputError."""
    table = document[sheet]
    by_column: dict[Column | None, list[Position]] = defaultdict(list)
    for position in texts:
        by_column[column_at(table, *position)].append(position)
    cells: dict[Position, Cell] = {}
    for meaning, positions in by_column.items():
        cells |= zip(positions, typed(document, meaning, [texts[p] for p in positions], mark), strict=True)
    if rows := {row for c, positions in by_column.items() if c and c.key in AXES for row, _ in positions}:
        o_sign = o_sign_near(whereabouts(document))
        for pair in ([(row, sheet.index(axis)) for axis in AXES] for row in rows):
            point = as_position([texts.get(p) for p in pair], [cells.get(p) for p in pair], o_sign)
            cells |= {p: cell for p, cell in zip(pair, point, strict=True) if cell is not None}
    return with_cells(document, sheet, cells)


def mended(document: Document, problems: Iterable[Problem]) -> Document:
    """With each problem's suggestion taken, and each position of 0, 0 cleared."""
    cells: dict[Sheet, dict[Position, Cell]] = defaultdict(dict)
    for problem in problems:
        sheet = document.tables[problem.sheet].sheet
        if problem.row is not None and problem.column is not None:
            columns = map(sheet.index, AXES) if problem.remedy == NO_POSITION else [problem.column]
            cells[sheet] |= {(problem.row, column): problem.suggestion for column in columns}
    for sheet, changes in cells.items():
        document = with_cells(document, sheet, changes)
    return document


def with_cells(document: Document, sheet: Sheet, cells: Mapping[Position, Cell]) -> Document:
    table = document[sheet]
    last = max((row for (row, _), cell in cells.items() if cell is not None), default=-1)
    if last >= len(table.rows):
        check_room(sheet, last + 1)
    rows = [*table.rows, *(table.new_row() for _ in range(len(table.rows), last + 1))]
    for (row, column), cell in cells.items():
        if row < len(rows) and rows[row].cells[column] != cell:
            old = rows[row].cells
            rows[row] = replace(rows[row], cells=(*old[:column], cell, *old[column + 1 :]))
    changed = table.with_rows(rows)
    return _following(document, sheet, _renames(table, changed)).with_table(changed)


def with_blank_rows(table: Table, before: int, count: int) -> Table:
    check_room(table.sheet, len(table.rows) + count)
    blanks = (table.new_row() for _ in range(count))
    return table.with_rows([*table.rows[:before], *blanks, *table.rows[before:]])


def with_duplicates(table: Table, rows: list[int]) -> Table:
    """With copies of these rows after the last of them. A copy gets a name of its own."""
    check_room(table.sheet, len(table.rows) + len(rows))
    taken = {fold(name) for name in _names(table)}
    copies = []
    for name, *rest in (table.rows[row].cells for row in rows):
        if table.sheet.unique == ("name",) and isinstance(name, str):
            stem = re.sub(r" \(\d+\)$", "", name)
            name = next(new for n in range(2, len(taken) + 3) if fold(new := f"{stem} ({n})") not in taken)
            taken.add(fold(name))
        copies.append(Row((name, *rest)))
    return table.with_rows([*table.rows[: rows[-1] + 1], *copies, *table.rows[rows[-1] + 1 :]])


def without_rows(table: Table, rows: Iterable[int]) -> Table:
    gone = set(rows)
    return table.with_rows(row for number, row in enumerate(table.rows) if number not in gone)


def sorted_by(table: Table, column: int, *, descending: bool = False) -> Table:
    """Numbers by size, then words with "Site 2" before "Site 10". Blanks come last either way."""
    filled = [row for row in table.rows if row.cells[column] is not None]
    filled.sort(key=lambda row: _sort_key(row.cells[column]), reverse=descending)
    return table.with_rows([*filled, *(row for row in table.rows if row.cells[column] is None)])


def dependants(document: Document, changed: Table) -> dict[Sheet, list[Position]]:
    """The cells that would refer to nothing if this took the place of the document's table."""
    kept = {fold(name) for name in _names(changed)}
    gone = {name for name in _names(document[changed.sheet]) if fold(name) not in kept}
    found: dict[Sheet, list[Position]] = defaultdict(list)
    for sheet, position, name in _references(document, changed.sheet) if gone else ():
        if name in gone:
            found[sheet].append(position)
    return found


def without_dependants(document: Document, cells: Mapping[Sheet, list[Position]]) -> Document:
    """A team or a scenario only loses its reference. Any other row is about what it refers to, and goes."""
    for sheet, positions in cells.items():
        if sheet.required:
            document = with_cells(document, sheet, dict.fromkeys(positions))
        else:
            document = document.with_table(without_rows(document[sheet], (row for row, _ in positions)))
    return document


def with_rescaled_probabilities(document: Document) -> Document:
    """With the probabilities in the same proportions, and adding up to 1."""
    column = SCENARIOS.index("probability")
    cells = (read_cell(SCENARIOS.columns[column], cell) for cell in document[SCENARIOS].values("probability"))
    given = {row: cell for row, cell in enumerate(cells) if isinstance(cell, float)}
    total = math.fsum(given.values())
    if total <= 0:
        return document
    shares = {(row, column): round(value / total, 10) for row, value in given.items()}
    largest = max(shares, key=shares.__getitem__)
    shares[largest] = round(shares[largest] + 1 - math.fsum(shares.values()), 10)
    return with_cells(document, SCENARIOS, shares)


def paper_scenarios(table: Table) -> Table:
    """The paper's six, from the middles of its ranges. The casualties in Sites are those of "Medium, day"."""
    usual = sum(TABLE_1[2].casualties)
    return table.with_rows(
        table.new_row(
            name=scenario.name,
            probability=scenario.probability,
            casualty_factor=round(sum(scenario.casualties) / usual, 2),
            red_share=round(sum(scenario.red_share) / 2, 2),
            road_damage=scenario.most_damage / 2,
        )
        for scenario in TABLE_1
    )


def searchable(text: str) -> str:
    """Without letter case or accents, so that "carsi" finds "Çarşı" and sorts beside it."""
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFKD", fold(text).replace("ı", "i"))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def _names(table: Table) -> list[str]:
    return [row.cells[0] for row in table.rows if isinstance(row.cells[0], str)]


def _sort_key(cell: Cell) -> tuple:
    if isinstance(cell, float | int):
        return 0, cell
    parts = re.split(r"(\d{1,30})", searchable(format_cell(None, cell)))
    return 1, [int(part) if n % 2 else part for n, part in enumerate(parts)]


def _renames(old: Table, new: Table) -> dict[str, str]:
    """Rows that got another name and nothing else. One pasted over whole is another place, not a rename."""
    if old.sheet.columns[0].kind is not Kind.NAME:
        return {}
    before, after = ({fold(name) for name in _names(table)} for table in (old, new))
    renames = {}
    for was, now in ((a.cells, b.cells) for a, b in zip(old.rows, new.rows, strict=False) if a is not b):
        if isinstance(was[0], str) and isinstance(now[0], str) and was[0] != now[0] and was[1:] == now[1:]:
            is_free = fold(now[0]) not in before or old.sheet is SURVIVAL  # whose points share a name
            if fold(was[0]) == fold(now[0]) or (fold(was[0]) not in after and is_free):
                renames[was[0]] = now[0]
    return renames


def _following(document: Document, target: Sheet, renames: dict[str, str]) -> Document:
    cells: dict[Sheet, dict[Position, Cell]] = defaultdict(dict)
    if target is TEAMS and renames:
        teams = _single_teams(document)
        names = Names(teams)
        for row, cell in enumerate(document[STANDING_ORDERS].values("team")):
            if isinstance(cell, str) and (name := names.find(cell)) and (old := teams[name].name) in renames:
                cells[STANDING_ORDERS][row, 0] = renames[old] + name.removeprefix(old)
    for sheet, position, name in _references(document, target) if renames else ():
        if name in renames:
            cells[sheet][position] = renames[name]
    for sheet, changes in cells.items():
        document = with_cells(document, sheet, changes)
    return document


def _references(document: Document, target: Sheet) -> Iterator[tuple[Sheet, Position, str]]:
    """Every cell that refers to a row of this sheet, with that row's own spelling of its name."""
    names, teams = Names(_names(document[target])), _single_teams(document)
    for sheet in SHEETS:
        for column, meaning in enumerate(sheet.columns):
            for number, row in enumerate(document[sheet].rows if target.name in meaning.refers_to else ()):
                cell = row.cells[column]
                name = names.find(cell) if isinstance(cell, str) else None
                if name and target.name in _targets(sheet, meaning, row, teams):
                    yield sheet, (number, column), name


def _targets(sheet: Sheet, column: Column, row: Row | None, teams: dict[str, Team]) -> tuple[str, ...]:
    """The sheets that a cell can refer to. For a team's place, that depends on the type of team."""
    kind: object = None
    if row and sheet is TEAMS:
        kind = row.cells[TEAMS.index("type")]
    elif row and sheet is STANDING_ORDERS and (team := teams.get(str(row.cells[0]))):
        kind = team.type
    return (_WORKS_AT[kind],) if kind in _WORKS_AT and column.refers_to else column.refers_to


def _single_teams(document: Document) -> dict[str, Team]:
    """Each single team's row, by the team's full name, as far as the table can be made out."""
    teams: dict[str, Team] = {}
    for name, kind, count in zip(*map(document[TEAMS].values, ("name", "type", "count")), strict=True):
        if isinstance(name, str) and len(teams) < MOST_TEAMS:
            team = Team(
                name, str(kind), int(count) if isinstance(count, float) and 0 <= count <= MOST_TEAMS else 1
            )
            teams |= dict.fromkeys(team.names, team)
    return teams

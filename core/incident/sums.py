"""Rows that add up other rows, in whatever language they are labelled."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from core.incident.names import hints_at_total


@dataclass(frozen=True)
class Tally:
    """What tells a row from a total."""

    name: str
    amounts: tuple[float | None, ...]  # first the people, then any other numbers
    located: bool = False


def totals_among(rows: Sequence[Tally]) -> dict[int, bool]:
    """The rows that equal the sum of those above or below them: True if beyond doubt, False if suspect."""
    found = dict(_sums(rows, range(len(rows))))
    if not any(found.values()):
        found |= dict(_sums(rows, reversed(range(len(rows))), heading=True))
    elif rows[0].amounts[0] and not rows[0].located and hints_at_total(rows[0].name):  # a grand total on top
        rest = sum(row.amounts[0] or 0 for n, row in enumerate(rows) if n and not found.get(n))
        found |= {0: True} if math.isclose(rest, rows[0].amounts[0]) else {}
    return found


class _Run:
    """The sums of some rows."""

    def __init__(self, width: int) -> None:
        self.sums, self.rows = [0.0] * width, 0

    def add(self, row: Tally) -> None:
        self.sums = [total + (amount or 0) for total, amount in zip(self.sums, row.amounts, strict=True)]
        self.rows += bool(row.amounts[0])

    def agreement(self, row: Tally) -> int:
        """In how many columns the row is this sum. 0 unless it is in the first."""
        equal = [
            bool(amount) and math.isclose(amount or 0, total, rel_tol=1e-6)
            for amount, total in zip(row.amounts, self.sums, strict=True)
        ]
        return sum(equal) if equal[0] else 0


def _sums(rows: Sequence[Tally], order: Iterable[int], heading: bool = False) -> Iterator[tuple[int, bool]]:
    """`heading` is for totals that stand above their rows, which takes more than a sum to believe."""
    width = len(rows[0].amounts) if rows else 0
    mostly_located = sum(row.located for row in rows) >= len(rows) / 2
    # The rows of all, since the last total, and since the last suspect; and all but the suspects.
    whole, group, part, plain = (_Run(width) for _ in range(4))
    last = 0 if heading else len(rows) - 1
    suspects: list[int] = []
    for n in order:
        row = rows[n]
        columns, parts = max((run.agreement(row), run.rows) for run in (whole, group, part, plain))
        labelled = bool(columns) and hints_at_total(row.name)
        if columns and (labelled or parts > 1):
            marked = labelled or (not row.located and (mostly_located or not row.name))
            if (marked and (parts > 1 or not row.located)) or (
                not row.located and (columns > 2 or (n == last and parts + 2 * columns > 5))
            ):
                yield n, True
                if plain.agreement(row) and not whole.agreement(row):  # it leaves the suspects out
                    yield from ((suspect, True) for suspect in suspects)
                group, part = _Run(width), _Run(width)
                continue
            if n == last or not (row.located or heading):
                yield n, False
                suspects.append(n)
                whole.add(row)
                group.add(row)
                part = _Run(width)
                continue
        for run in (whole, group, part, plain):
            run.add(row)

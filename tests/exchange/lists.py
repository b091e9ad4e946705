"""Other people's lists, imported with the guesses alone."""

from dataclasses import replace
from pathlib import Path

from core.exchange.importing.foreign import Reading
from core.exchange.importing.guess import guess_recipe
from core.exchange.importing.proposal import proposed
from core.exchange.importing.source import Source
from core.incident.tables import Document

FAULTS = Path(__file__).parent / "faults"
AT_0417 = Document().with_setting("Incident time", "04:17")


class Imported:
    def __init__(self, path, document=AT_0417, reading=None, **choices):
        self.table = Source(path).table(reading or Reading())
        proposal = proposed(document, self.table, replace(guess_recipe(self.table, document), **choices))
        self.sheet, self.outcome = proposal.recipe.sheet, proposal.outcome
        self.notes = "\n".join(proposal.notes)
        self.problems = "\n".join(problem.message for problem in proposal.problems)

    def __getitem__(self, key):
        return self.outcome.document[self.sheet].values(key)

    @property
    def point(self):
        return self["latitude"][0], self["longitude"][0]


def listed(folder, text, *args, **choices):
    """`text` names a file in faults/, or is a list with | between its lines."""
    path = FAULTS / text
    if "|" in text:
        path = folder / "list.csv"
        path.write_text(text.replace("|", "\n") + "\n", encoding="utf-8")
    return Imported(path, *args, **choices)

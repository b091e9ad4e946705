"""Finds the manual's pages: docs/ in a checkout, and a copy among the resources once installed."""

import re
from dataclasses import dataclass
from pathlib import Path

import resources

_READING_ORDER = (
    "walk-through",
    "window",
    "workbook",
    "rates",
    "importing",
    "maps",
    "plans",
    "rehearsal",
    "decisions",
    "installing",
    "command-line",
    "models",
    "performance",
    "study",
    "architecture",
)


@dataclass(frozen=True)
class Page:
    path: Path
    title: str
    text: str


def folder() -> Path:
    installed = resources.FOLDER / "manual"
    return installed if installed.is_dir() else resources.FOLDER.parent / "docs"


def pages() -> list[Page]:
    """A coordinator's pages first, then the reference."""
    paths = sorted(folder().glob("*.md"))
    rank = {name: number for number, name in enumerate(_READING_ORDER)}
    paths.sort(key=lambda path: rank.get(path.stem, len(rank)))
    return [_read(path) for path in paths]


def _read(path: Path) -> Page:
    text = path.read_text(encoding="utf-8")
    heading = re.search(r"^# (.+)", text, re.MULTILINE)
    return Page(path, heading[1].replace("`", "") if heading else path.stem, text)


def anchor(heading: str) -> str:
    """What follows # in a link to this heading, as GitHub spells it."""
    return re.sub(r"[^\w\- ]", "", heading.strip().lower()).replace(" ", "-")

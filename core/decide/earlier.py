"""Incidents and plans that were kept on advancing: a folder each, with a workbook and a JSON result."""

import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from core.control import Control
from core.decide.advance import Step, advance
from core.exchange.plan_json import read_plan_json, write_plan_json
from core.exchange.workbook import read_workbook, write_workbook
from core.incident.clock import clock
from core.incident.tables import Document
from core.plan.result import Plan

_STAMP = "%Y-%m-%d %H%M%S.%f"
_UNSAFE = re.compile(r'[<>:"/\\|?*\x00-\x1f]')
_NAME_LENGTH = 40


@dataclass(frozen=True)
class Kept:
    workbook: Path
    time: datetime


def advance_and_keep(
    folder: Path,
    document: Document,
    plan: Plan,
    minute: float,
    scenario: str,
    extend: float,
    *,
    control: Control,
) -> tuple[Step, Kept | str]:
    """The next incident, and where this one was kept or why it couldn't be."""

    step = advance(document, plan, minute, scenario, extend)
    control.check()
    settings, now = plan.incident.settings, datetime.now()
    name = f"Plan from {clock(settings, settings.start).replace(':', '.')}"
    name += f" for {settings.name[:_NAME_LENGTH]}" if settings.name else ""
    workbook = folder / now.strftime(_STAMP) / f"{_UNSAFE.sub('_', name)}.xlsx"
    try:
        workbook.parent.mkdir(parents=True)
        write_plan_json(plan, workbook.with_suffix(".json"))
        write_workbook(document, workbook)
    except OSError as error:
        return step, str(error)
    control.check()
    return step, Kept(workbook, now)


def kept_in(folder: Path) -> list[Kept]:
    """The latest first."""
    found = []
    for workbook in folder.glob("*/Plan from *.xlsx"):
        with suppress(ValueError):
            found.append(Kept(workbook, datetime.strptime(workbook.parent.name, _STAMP)))
    return sorted(found, key=lambda kept: kept.time, reverse=True)


def reopen(kept: Kept, *, control: Control) -> tuple[Document, Plan]:

    return read_workbook(kept.workbook), read_plan_json(kept.workbook.with_suffix(".json"))

"""The exports as work for the worker. Writers that are slow to load are imported there alone."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtGui import QImage

from core.control import Control
from core.exchange.map_files import write_map_file
from core.plan.result import Plan
from core.rehearsal.rehearse import rehearse
from gui.drawing.pictures import save_png
from gui.headless import ensure_application


def _rehearsed(plan: Plan, control: Control) -> Plan:
    """An export may be asked for before the window's own rehearsal has ended."""
    return plan if plan.rehearsal else rehearse(plan, control=control)


def export_workbook(plan: Plan, path: Path, *, control: Control) -> list[str]:
    from core.exchange.plan_workbook import write_plan_workbook

    write_plan_workbook(_rehearsed(plan, control), path, control=control)
    return []


def export_pdf(plan: Plan, path: Path, team: str | None, paper: str, *, control: Control) -> list[str]:
    from gui.printing.pdf import write_orders_pdf

    return write_orders_pdf(_rehearsed(plan, control), path, team, paper, control=control)


def export_map(plan: Plan, path: Path, team: str | None, suffix: str, *, control: Control) -> list[str]:
    return write_map_file(plan, path, team, control=control, suffix=suffix)


def export_picture(_: Plan, path: Path, make: Callable[[], QImage], *, control: Control) -> list[str]:
    ensure_application()
    image = make()
    control.check()
    save_png(image, path)
    return []

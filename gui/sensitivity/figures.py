"""The study's figures, after Table 3 and Fig. 2 of the paper."""

import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QApplication, QGridLayout, QWidget

from core.plan.wording import counted
from core.study.sweep import PAPER_WEIGHTS
from gui.drawing.chart import Chart, picture
from gui.drawing.pictures import save_png
from gui.drawing.style import SYMBOLS, Colours
from gui.headless import ensure_application
from gui.labels import plain_label

_WIDTH, _SCALE = 900, 1.5


def write_figures(by_size: pd.DataFrame, weights: pd.DataFrame, folder: Path) -> list[str]:
    """Takes two tables of `core.study.findings`, and returns the names of the files."""
    ensure_application()
    caption = f"Means of {counted(int(by_size.Instances.iloc[0]), 'instance')} a size."
    figures = {
        "by-size.png": (_by_size(by_size), f"{caption} Bars are one standard deviation.", 380),
        "weights.png": ([_weights(rows) for _, rows in weights.groupby("Sites")], caption, 270),
    }
    for name, (charts, text, height) in figures.items():
        _save(charts, text, height, folder / name)
    return list(figures)


def _printed() -> QPalette:
    palette, colours, role = QPalette(), Colours.printed(), QPalette.ColorRole
    for roles, colour in (
        ((role.Base, role.Window), colours.paper),
        ((role.Text, role.WindowText), colours.ink),
    ):
        for each in roles:
            palette.setColor(each, colour)
    return palette


def _chart(title: str, x_title: str, y_title: str, ticks: dict[float, str]) -> Chart:
    chart = Chart(title)
    chart.setPalette(_printed())
    chart.reset(x_title, y_title)
    chart.plot.getAxis("bottom").setTicks([list(ticks.items())])
    return chart


def _by_size(table: pd.DataFrame) -> list[Chart]:
    ticks = {float(sites): str(sites) for sites in table.Sites}
    objectives = _chart("The objective", "Sites", "Objective", ticks)
    ratios = _chart("Robust ÷ stochastic", "Sites", "Ratio", ticks)
    for number, (chart, name) in enumerate(
        [(objectives, "Stochastic"), (objectives, "Robust"), (ratios, "Ratio")]
    ):
        colour, symbol = chart.colours.series(number), SYMBOLS[number]
        sites, means = table.Sites.to_numpy(), table[name].to_numpy()
        chart.line(f"{name}, First Hours", sites, means, colour, symbol)
        spread = 2 * table[f"{name}, SD"].fillna(0).to_numpy()
        chart.plot.addItem(
            pg.ErrorBarItem(x=sites, y=means, height=spread, beam=0.02 * np.ptp(sites), pen=colour)
        )
        paper = table.dropna(subset=f"{name}, paper")
        if len(paper):
            values = paper.Sites.to_numpy(), paper[f"{name}, paper"].to_numpy()
            chart.line(f"{name}, paper", *values, colour, symbol, style=Qt.PenStyle.DashLine, hollow=True)
    return [objectives, ratios]


def _weights(rows: pd.DataFrame) -> Chart:
    ticks = {math.log10(weight): str(weight) for weight in PAPER_WEIGHTS}
    chart = _chart(counted(int(rows.Sites.iloc[0]), "site"), "ω", "Objective", ticks)
    for number, (weight, line) in enumerate(rows.groupby("Lambda")):
        values = np.log10(line.Omega.to_numpy()), line.Objective.to_numpy()
        style = (Qt.PenStyle.SolidLine, Qt.PenStyle.DashLine, Qt.PenStyle.DotLine)[number]
        chart.line(f"λ {weight:g}", *values, chart.colours.series(number), SYMBOLS[number], style=style)
    return chart


def _save(charts: Sequence[Chart], caption: str, row_height: int, path: Path) -> None:
    page = QWidget(autoFillBackground=True)
    page.setPalette(_printed())
    page.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
    grid, across = QGridLayout(page), min(3, len(charts))
    for number, chart in enumerate(charts):
        grid.addWidget(chart, *divmod(number, across))
    rows = grid.rowCount()
    grid.addWidget(plain_label(caption), rows, 0, 1, across)
    page.setFixedSize(_WIDTH, row_height * rows + 30)
    page.show()
    for _ in range(2):  # the axes take their room only once they have been drawn
        QApplication.processEvents()
        image = picture(page, _SCALE)
    save_png(image, path)
    page.close()

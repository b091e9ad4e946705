"""The summary's lines on other figures, on what limits survival, and on whose orders changed."""

from collections.abc import Callable, Mapping

from PySide6.QtWidgets import QGridLayout, QPushButton, QWidget

from core.decide import limits
from core.decide.changes import changed_orders, changes_headline
from core.decide.comparison import robustness
from gui.decisions.runs import Runs
from gui.labels import plain_label


class SummarySection(QWidget):
    def __init__(
        self, runs: Runs, show_view: Callable[[QWidget], None], views: Mapping[str, QWidget]
    ) -> None:
        """`views` holds the page that says more on each of the three lines, by its button's text."""
        super().__init__()
        self._runs = runs
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setColumnStretch(1, 1)
        grid.setHorizontalSpacing(12)
        self.labels = [plain_label(wrap=True) for _ in views]
        self._buttons = [QPushButton(text) for text in views]
        self.rehearsing = plain_label(wrap=True)
        grid.addWidget(self.rehearsing, 0, 0, 1, 2)
        for row, view in enumerate(views.values()):
            self._buttons[row].clicked.connect(lambda *, view=view: show_view(view))
            grid.addWidget(self._buttons[row], row + 1, 0)
            grid.addWidget(self.labels[row], row + 1, 1)
        runs.changed.connect(self._update)
        self._update()

    def _update(self) -> None:
        run, texts = self._runs.current, ["", "", ""]
        if run is not None and run.plan.model == "operational":
            tried = [variation for variation in run.variations if not variation.triage]
            texts[0] = (
                robustness(tried)
                if tried
                else "The rates and curves are guesses. See whether the plan holds if they are wrong."
            )
            texts[1] = limits.headline(run.plan, limits.limits(run.plan))
            if run.plan.incident.standing_orders:
                texts[2] = changes_headline(changed_orders(run.plan))
        self.rehearsing.setText(run.rehearsing if run else "")
        self.rehearsing.setVisible(bool(self.rehearsing.text()))
        for label, button, text in zip(self.labels, self._buttons, texts, strict=True):
            label.setText(text)
            label.setVisible(bool(text))
            button.setVisible(bool(text))

"""The questions asked before advancing or overruling."""

from collections.abc import Sequence

from PySide6.QtWidgets import QComboBox, QDialog, QDialogButtonBox, QFormLayout, QSpinBox, QWidget

from core.decide.advance import next_horizon
from core.decide.times import read_minute
from core.incident.clock import clock
from core.incident.records import Incident, Settings
from core.incident.tables import InputError
from core.plan.people import whole
from core.plan.result import Plan
from core.plan.wording import span
from gui import theme
from gui.labels import plain_label

_USUAL_STEP = 120  # minutes


class _Form(QDialog):
    def __init__(self, parent: QWidget, title: str, explanation: str) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.form = QFormLayout(self)
        self.form.setSpacing(10)
        self.form.setSizeConstraint(QFormLayout.SizeConstraint.SetMinimumSize)
        label = plain_label(explanation, wrap=True)
        label.setMinimumWidth(self.fontMetrics().averageCharWidth() * 72)
        self.form.addRow(label)

    def _add_buttons(self, action: str) -> None:
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.go = buttons.addButton(action, QDialogButtonBox.ButtonRole.AcceptRole)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.form.addRow(buttons)
        self.go.setDefault(True)  # only holds once the button is in the dialog


class AdvanceForm(_Form):
    def __init__(self, parent: QWidget, plan: Plan, scenario: int) -> None:
        super().__init__(
            parent,
            "Advance",
            "Makes the next incident: the teams, the trapped and the queues as the model has them at a "
            "later time. You then correct it from field reports and solve again. This incident and its plan "
            "are kept.",
        )
        self._plan, settings = plan, plan.incident.settings
        self.time = _choice(_times(settings, 1, settings.periods + 1))
        self.time.setEditable(True)
        self.time.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        self.time.setCurrentIndex(
            max(1, min(round(_USUAL_STEP / settings.period), settings.periods // 2)) - 1
        )
        self.scenario = _choice([s.name for s in plan.incident.scenarios])
        self.scenario.setCurrentIndex(scenario)
        self.extend = QSpinBox(suffix=" min later", maximum=99999)
        self.extend.setSpecialValueText("As this plan does")
        self.extend.setSingleStep(round(settings.period))
        self.preview = theme.quiet_label(wrap=True)
        self.preview.setMinimumHeight(self.fontMetrics().lineSpacing() * 4)
        self.form.addRow(
            "&Advance to" if settings.incident_time else "&Advance to (time since the incident)", self.time
        )
        self.form.addRow("&Scenario that seems true", self.scenario)
        self.form.addRow("The plan &ends", self.extend)
        self.form.addRow(self.preview)
        self._add_buttons("Advance")
        for signal in (
            self.time.editTextChanged,
            self.scenario.currentIndexChanged,
            self.extend.valueChanged,
        ):
            signal.connect(self._preview)
        self._preview()

    def answer(self) -> tuple[float, str, float]:
        """The minute, the scenario and the extension."""
        minute = read_minute(self._plan.incident.settings, self.time.currentText(), bare_minutes=False)
        return minute, self._plan.incident.scenarios[self.scenario.currentIndex()].name, self.extend.value()

    def _preview(self) -> None:
        plan, settings, s = self._plan, self._plan.incident.settings, self.scenario.currentIndex()
        try:
            minute, _, extend = self.answer()
            period, periods = next_horizon(settings, minute, extend)
        except InputError as error:
            self.preview.setText(str(error))
            self.go.setEnabled(False)
            return
        start = settings.minute(period)
        rounded = " (the period under way is finished first)" if start - minute > 0.5 else ""
        rescued, treated = (whole(people[s, ..., :period].sum()) for people in (plan.rescued, plan.treated))
        self.preview.setText(
            f"The next plan runs from {span(settings, start, settings.minute(period + periods))}{rounded}. "
            f"In this scenario {rescued:,} will have been rescued by then, and {treated:,} treated."
        )
        self.go.setText(f"Advance to {clock(settings, start)}")
        self.go.setEnabled(True)


class KeepForm(_Form):
    def __init__(self, parent: QWidget, incident: Incident, team: str | None) -> None:
        super().__init__(
            parent,
            "Keep a team at a place",
            "The team goes straight there and stays to the end. The other teams are planned around it.",
        )
        self._incident = incident
        self._teams = [name for name, row in incident.team_rows.items() if row.type != "ambulance"]
        self.team, self.place = _choice(self._teams), _choice([])
        self.form.addRow("&Team", self.team)
        self.form.addRow("&Place", self.place)
        self._add_buttons("Keep it there and solve")
        self.team.setCurrentIndex(self._teams.index(team) if team in self._teams else 0)
        self.team.currentIndexChanged.connect(self._list_places)
        self.go.setEnabled(bool(self._teams))
        if self._teams:
            self._list_places()

    def _list_places(self) -> None:
        row = self._incident.team_rows[self.team.currentText()]
        self.place.clear()
        self.place.addItems(
            [p.name for p in (self._incident.sites if row.type == "SAR" else self._incident.ctss)]
        )
        self.place.setCurrentText(row.at or "")


class CloseForm(_Form):
    def __init__(self, parent: QWidget, incident: Incident, cts: str | None) -> None:
        super().__init__(
            parent,
            "Close a CTS",
            "It treats nobody from then to the end, in every scenario. Patients who still wait there are not "
            "moved, nor are teams that Stay: move them in CTSs and Teams.",
        )
        self._settings = incident.settings
        self.cts = _choice([station.name for station in incident.ctss])
        self.cts.setCurrentText(cts or "")
        self.time = _choice(_times(incident.settings, 0, incident.settings.periods))
        self.form.addRow("&CTS", self.cts)
        self.form.addRow("Closed &from", self.time)
        self._add_buttons("Close it and solve")

    @property
    def minute(self) -> float:
        return self._settings.minute(self.time.currentIndex())


def _choice(texts: Sequence[str]) -> QComboBox:
    box = QComboBox(minimumContentsLength=24)
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    box.addItems(texts)
    return box


def _times(settings: Settings, first: int, end: int) -> list[str]:
    return [clock(settings, settings.minute(period)) for period in range(first, end)]

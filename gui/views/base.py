"""What the views share: they are built when first needed, and drawn only while they can be seen."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, Qt, QTimer, Signal
from PySide6.QtGui import QImage, QShowEvent
from PySide6.QtWidgets import (
    QButtonGroup,
    QComboBox,
    QHBoxLayout,
    QLineEdit,
    QRadioButton,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from core.plan.result import Plan
from core.plan.wording import isolated, percent
from gui import theme
from gui.drawing.pictures import packed
from gui.labels import menu_text, plain_label
from gui.workspace import Workspace

ZOOM_STEP = 1.5
_MOST_LETTERS = 28  # of a scenario's name, in its box


class PlanView(QWidget):
    """A subclass fills `bar` and `body` in `build`, and shows the plan in `draw`."""

    name = ""
    promise = ""  # what will be here once there is a plan
    needs_plan = True
    picture_requested = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace = workspace
        self._built, self._due = False, True
        self._scenario: QComboBox | None = None
        self._selected: QToolButton | None = None
        self.bar, self.body = QHBoxLayout(), QVBoxLayout()
        self.bar.setContentsMargins(10, 6, 10, 6)
        self.bar.setSpacing(6)
        self.body.setContentsMargins(0, 0, 0, 0)
        self.body.setSpacing(0)
        self.body.addLayout(self.bar)
        self._content, self._empty = QWidget(), QWidget()
        self._content.setLayout(self.body)
        self._content.hide()
        self._waiting = theme.heading()
        empty = QVBoxLayout(self._empty)
        empty.addStretch(2)
        for label in (self._waiting, theme.quiet_label(self.promise, wrap=True)):
            label.setAlignment(Qt.AlignmentFlag.AlignCenter)
            empty.addWidget(label)
        empty.addStretch(3)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self._content)
        layout.addWidget(self._empty)
        for signal in (workspace.plan_changed, workspace.scenario_changed, workspace.selection_changed):
            signal.connect(self.refresh)
        workspace.busy_changed.connect(self._say_why_empty)
        self._say_why_empty()

    def build(self) -> None:
        """Make the widgets that can wait until there is a plan to show."""

    def draw(self, plan: Plan) -> None:
        raise NotImplementedError

    def draw_incident(self) -> None:
        """What a view that needs no plan shows until there is one."""

    def prepare_after(self, milliseconds: int) -> None:
        """Build that long after the first plan comes, so that turning to the view has only to draw it."""
        timer = QTimer(self, singleShot=True, interval=milliseconds)
        timer.timeout.connect(self._prepare)
        self.workspace.plan_changed.connect(timer.start)

    def _prepare(self) -> None:
        if (self.workspace.plan or not self.needs_plan) and not self._built:
            self._built = True
            self.build()

    def refresh(self) -> None:
        self._due = True
        if self.isVisible():
            self.catch_up()

    def catch_up(self) -> None:
        """Draw now whatever has changed while the view was out of sight."""
        if not self._due:
            return
        self._due, plan = False, self.workspace.plan
        self._prepare()
        waiting = plan is None and self.needs_plan
        self._empty.setVisible(waiting)
        self._content.setVisible(not waiting)
        self._update_bar(plan)
        if plan:
            self.draw(plan)
        elif not waiting:
            self.draw_incident()

    def showEvent(self, event: QShowEvent) -> None:
        self.catch_up()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self.refresh()

    def _say_why_empty(self) -> None:
        self._waiting.setText(
            "Looking for a first plan…" if self.workspace.solving else "No plan yet: press Solve"
        )

    def add_modes(self, *names: str) -> list[QRadioButton]:
        """Ways of showing the plan, of which the first is chosen."""
        buttons, group = [QRadioButton(name) for name in names], QButtonGroup(self)
        for button in buttons:
            group.addButton(button)
            self.bar.addWidget(button)
        self.bar.addSpacing(12)
        buttons[0].setChecked(True)
        group.buttonClicked.connect(self.refresh)
        return buttons

    def add_scenario_choice(self) -> list[QWidget]:
        self._scenario = QComboBox()
        self._scenario.setAccessibleName("Scenario")
        self._scenario.setMinimumWidth(90)
        self._scenario.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self._scenario.activated.connect(self.workspace.choose_scenario)
        widgets = [plain_label("Scenario"), self._scenario]
        for widget in widgets:
            self.bar.addWidget(widget)
        return widgets

    def add_filter(self, hint: str) -> QLineEdit:
        field = QLineEdit(placeholderText=hint, clearButtonEnabled=True)
        field.setAccessibleName(hint)
        field.setMaximumWidth(220)
        field.textChanged.connect(self.refresh)
        self.bar.addWidget(field)
        return field

    def add_selection(self) -> None:
        """The name of what is highlighted, as a button that ends the highlighting."""
        self._selected = QToolButton()
        self._selected.setToolTip("Highlighted in every view. Click to clear.")
        self._selected.setIcon(theme.icon("close"))
        self._selected.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self._selected.clicked.connect(lambda: self.workspace.select(None))
        self.bar.addWidget(self._selected)
        self.bar.addStretch()

    def _update_bar(self, plan: Plan | None) -> None:
        if plan and self._scenario is not None:
            names = [f"{isolated(s.name)} ({percent(s.probability)})" for s in plan.incident.scenarios]
            if names != [self._scenario.itemText(s) for s in range(self._scenario.count())]:
                self._scenario.clear()
                self._scenario.addItems(names)
                self._scenario.setMinimumContentsLength(min(max(map(len, names)), _MOST_LETTERS))
                self._scenario.view().setMinimumWidth(
                    min(600, self._scenario.view().sizeHintForColumn(0) + 24)
                )
            self._scenario.setCurrentIndex(self.workspace.scenario)
        if self._selected is not None:
            _, name = self.workspace.selection or ("", "")
            self._selected.setText(
                menu_text(self.fontMetrics().elidedText(name, Qt.TextElideMode.ElideMiddle, 150))
            )
            self._selected.setVisible(bool(name))


class ChartView(PlanView):
    """A view that can be saved as a picture."""

    def picture(self) -> QImage:
        raise NotImplementedError

    def picture_maker(self) -> Callable[[], QImage]:
        """What can be sent to the worker, to make the picture there."""
        return packed(self.picture())

    def add_button(self, text: str, tip: str, act: Callable[[], object]) -> None:
        button = QToolButton()
        button.setText(text)
        button.setToolTip(tip)
        button.setAccessibleName(tip)
        button.setMinimumWidth(max(button.sizeHint().width(), button.sizeHint().height()))
        button.clicked.connect(lambda: act())
        self.bar.addWidget(button)

    def add_zoom(self, zoom: Callable[[float], None]) -> None:
        self.add_button("−", "Zoom out", lambda: zoom(1 / ZOOM_STEP))
        self.add_button("+", "Zoom in", lambda: zoom(ZOOM_STEP))

    def add_picture_button(self) -> None:
        self.add_button("Save PNG…", "Save this as a picture", self.picture_requested.emit)


def selected_places(plan: Plan, selection: tuple[str, str] | None) -> set[tuple[str, str]]:
    """The selected place, or every place at which the selected team works."""
    if selection is None or selection[0] != "team":
        return {selection} if selection else set()
    team = plan.incident.team_rows.get(selection[1])
    kind = "site" if team and team.type == "SAR" else "cts"
    return {(kind, order.place) for order in plan.orders if order.team == selection[1]}

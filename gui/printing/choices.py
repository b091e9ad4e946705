"""The question before printing: whose orders, and on what paper."""

from PySide6.QtCore import QLocale
from PySide6.QtWidgets import QComboBox, QDialog, QDialogButtonBox, QFormLayout, QWidget

from core.plan.result import Plan
from gui import theme


class PrintDialog(QDialog):
    def __init__(self, parent: QWidget, plan: Plan, selected_team: str | None) -> None:
        super().__init__(parent)
        self.setWindowTitle("Printed orders")
        self.team, self.paper = QComboBox(minimumContentsLength=34, maxVisibleItems=20), QComboBox()
        self.team.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        teams = list(plan.incident.team_rows) if plan.model == "operational" else []
        self.team.addItem("Everyone")
        for name in sorted(teams, key=lambda name: name != selected_team):
            self.team.addItem(name, name)
        self.paper.addItems(["A4", "Letter"])
        if QLocale.system().territory() in (QLocale.Country.UnitedStates, QLocale.Country.Canada):
            self.paper.setCurrentText("Letter")
        explanation = (
            "“Everyone” gives a briefing, the Gantt charts, and sheets for the transport officer, "
            "each team and each CTS."
            if plan.model == "operational"
            else "The published model gives no orders for teams. This gives a briefing and the CTS sheets."
        )
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        buttons.addButton("Save PDF…", QDialogButtonBox.ButtonRole.AcceptRole)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        form = QFormLayout(self)
        form.addRow("Orders &for", self.team)
        form.addRow("&Paper", self.paper)
        form.addRow(theme.quiet_label(explanation, wrap=True))
        form.addRow(buttons)


def ask_print_choices(
    parent: QWidget, plan: Plan, selected_team: str | None
) -> tuple[str | None, str] | None:
    """One team's name or None for everyone, and the paper. None if the user cancels."""
    dialog = PrintDialog(parent, plan, selected_team)
    choices = (dialog.team.currentData(), dialog.paper.currentText()) if dialog.exec() else None
    dialog.deleteLater()
    return choices

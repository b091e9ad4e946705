"""The question before an export: for whom, and on what paper or in what format."""

from collections.abc import Sequence

from PySide6.QtWidgets import QComboBox, QDialog, QDialogButtonBox, QFormLayout, QWidget

from gui import theme


class ChoicesDialog(QDialog):
    def __init__(
        self,
        parent: QWidget,
        title: str,
        explanation: str,
        teams: Sequence[str],
        label: str,
        kinds: Sequence[str],
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.team, self.kind = QComboBox(minimumContentsLength=34, maxVisibleItems=20), QComboBox()
        self.team.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.team.addItem("Everyone")
        for name in teams:
            self.team.addItem(name, name)
        self.kind.addItems(kinds)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        buttons.addButton("Save…", QDialogButtonBox.ButtonRole.AcceptRole)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        form = QFormLayout(self)
        form.addRow("&For", self.team)
        form.addRow(label, self.kind)
        form.addRow(theme.quiet_label(explanation, wrap=True))
        form.addRow(buttons)

    def ask(self) -> tuple[str | None, str] | None:
        """One team's name or None for everyone, and the kind. None if the user cancels."""
        choices = (self.team.currentData(), self.kind.currentText()) if self.exec() else None
        self.deleteLater()
        return choices

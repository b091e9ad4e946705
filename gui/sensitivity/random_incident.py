"""File > New > Random incident."""

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QSpinBox, QWidget

from core.incident.tables import Document
from core.plan.wording import counted
from core.study.generate import MAX_SITES, cts_count, random_document
from gui.shell.interface import Shell
from gui.theme import quiet_label


class RandomIncidentDialog(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Random incident")
        self.sites = QSpinBox(minimum=1, maximum=MAX_SITES, value=10)
        self.seed = QSpinBox(minimum=0, maximum=2**31 - 1, value=1)
        self._size = quiet_label()
        buttons = QDialogButtonBox(
            QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel
        )
        buttons.button(QDialogButtonBox.StandardButton.Ok).setText("Create")
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        form = QFormLayout(self)
        form.addRow(
            quiet_label(
                "A made-up incident for trying the method, from the ranges in\n"
                "its paper. The same sites and seed give the same incident."
            )
        )
        form.addRow("&Sites", self.sites)
        form.addRow("", self._size)
        form.addRow("S&eed", self.seed)
        form.addRow(buttons)
        self.sites.valueChanged.connect(self._describe)
        self._describe()

    def _describe(self) -> None:
        self._size.setText(f"with {counted(cts_count(self.sites.value()), 'CTS')} and six scenarios")


def new_random_incident(window: Shell) -> None:
    dialog, workspace = RandomIncidentDialog(window), window.workspace
    accepted = dialog.exec()
    dialog.deleteLater()
    if not (accepted and window.files.confirm_discard()):
        return
    replaced = workspace.document

    def adopt(document: Document) -> None:
        if workspace.document is replaced or window.files.confirm_discard():  # it can be edited meanwhile
            workspace.adopt(document, modified=False)

    workspace.cancel()
    workspace.run(
        "Making an incident", random_document, dialog.sites.value(), dialog.seed.value(), on_result=adopt
    )

"""File > Import table."""

from pathlib import Path

from PySide6.QtCore import Qt

from core.exchange.importing.source import MAP_SUFFIXES, TEXT_SUFFIXES
from core.incident.edits import new_incident
from gui.importing.dialog import ImportDialog
from gui.shell import dialogs
from gui.shell.interface import Shell
from gui.shell.menus import add_action

_SUFFIXES = (*TEXT_SUFFIXES, ".xlsx", ".xlsm", ".xls", ".ods", *MAP_SUFFIXES, ".json")
_FILES = f"Tables and map files ({' '.join(f'*{suffix}' for suffix in _SUFFIXES)});;All files (*)"


def install_importing(window: Shell) -> None:
    def choose() -> None:
        if path := dialogs.choose_open_path(window, "Import table", window.files.folder(), _FILES):
            import_table(window, path)

    add_action(window.menu("File"), "&Import table…", choose, "Ctrl+I")
    suffixes = (*TEXT_SUFFIXES, *MAP_SUFFIXES)
    window.files.openers |= dict.fromkeys(suffixes, lambda path: import_table(window, path))


def import_table(window: Shell, path: Path) -> ImportDialog:
    """Opens the dialog and returns at once. An import is one undo step."""
    workspace = window.workspace
    workspace.settle()
    document = workspace.document if workspace.is_open else new_incident()
    dialog = ImportDialog(window, path, document, getattr(window.page, "sheet", None))

    def finish() -> None:
        assert dialog.proposal is not None
        sheet, outcome = dialog.proposal.recipe.sheet, dialog.proposal.outcome
        if not workspace.is_open:
            window.files.new()
        workspace.edit(outcome.document, f"Import into {sheet.name}")
        window.show_cell(sheet, outcome.rows[0])
        window.notify(f"Imported into {sheet.name}. {outcome.summary()}")

    dialog.accepted.connect(finish)
    dialog.failed.connect(lambda message, details: dialogs.show_error(window, message, details))
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.open()
    return dialog

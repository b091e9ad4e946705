"""File > Import table."""

from pathlib import Path

from PySide6.QtCore import Qt

from core.exchange.importing.source import Source
from core.incident.tables import InputError
from gui.importing.dialog import ImportDialog
from gui.shell import dialogs
from gui.shell.interface import Shell
from gui.shell.menus import add_action

_FILES = "Tables (*.csv *.tsv *.txt *.xlsx *.xlsm *.xls *.ods);;All files (*)"


def install_importing(window: Shell) -> None:
    def choose() -> None:
        if path := dialogs.choose_open_path(window, "Import table", window.files.folder(), _FILES):
            import_table(window, path)

    add_action(window.menu("File"), "&Import table…", choose, "Ctrl+I")
    window.files.openers |= dict.fromkeys((".csv", ".tsv", ".txt"), lambda path: import_table(window, path))


def import_table(window: Shell, path: Path) -> ImportDialog | None:
    """Opens the dialog and returns at once. An import is one undo step."""

    window.workspace.settle()
    try:
        dialog = ImportDialog(
            window, Source(path), window.workspace.document, getattr(window.page, "sheet", None)
        )
    except InputError as error:
        window.show_error(str(error))
        return None

    def finish() -> None:
        assert dialog.outcome is not None
        sheet = dialog.recipe().sheet
        window.workspace.edit(dialog.outcome.document, f"Import into {sheet.name}")
        window.show_cell(sheet, dialog.outcome.rows[0])
        window.notify(f"{sheet.name}: {dialog.outcome.summary()}")

    dialog.accepted.connect(finish)
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.open()
    return dialog

"""File > Import table. The readers and the dialog load when it is first used."""

from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt

from core.incident.tables import InputError
from gui.shell import dialogs
from gui.shell.menus import add_action

if TYPE_CHECKING:
    from gui.importing.dialog import ImportDialog
    from gui.window import MainWindow

_FILES = "Tables (*.csv *.tsv *.txt *.xlsx *.xlsm *.xls *.ods);;All files (*)"


def install(window: "MainWindow") -> None:
    def choose() -> None:
        if path := dialogs.choose_open_path(window, "Import table", window.files.folder(), _FILES):
            import_table(window, path)

    add_action(window.menu("File"), "&Import table…", choose, "Ctrl+I")


def import_table(window: "MainWindow", path: Path) -> "ImportDialog | None":
    """Opens the dialog and returns at once. An import is one undo step."""
    from core.exchange.importing.source import Source
    from gui.importing.dialog import ImportDialog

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
        page = window.editor.pages[sheet.name]
        window.show_view(page)
        page.reveal(dialog.outcome.rows[0], 0)
        window.notify(f"{sheet.name}: {dialog.outcome.summary()}")

    dialog.accepted.connect(finish)
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.open()
    return dialog

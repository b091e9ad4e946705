"""The menu bar, and which of its actions can be used when."""

from collections.abc import Callable

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMenu

import core
from gui import storage, theme
from gui.labels import menu_text
from gui.shell import dialogs
from gui.shell.interface import Shell

_ABOUT = (
    f"First Hours {core.VERSION}\n\n"
    "Plans search and rescue and field treatment in the first hours after a mass casualty incident.\n\n"
    f"{core.DISCLAIMER}\n\n"
    "The method is from Baghaian and Rasay, “Dynamic Allocation Strategies for Medical Teams in the "
    "First Hours After Mass Casualty Incidents” (2023)."
)


class Menus(QObject):
    def __init__(self, window: Shell, recover: Callable[[], bool], next_part: Callable[[], None]) -> None:
        super().__init__(window)
        self._window, self._offer_recovery = window, recover
        files, workspace = window.files, window.workspace
        file, edit, view, plan = (window.menu(name) for name in ("File", "Edit", "View", "Plan"))

        file.addMenu(window.menu("New"))
        add_action(window.menu("New"), "Empty &incident", files.new, "Ctrl+N", "new")
        self.open = add_action(file, "&Open…", files.choose_and_open, "Ctrl+O", "open")
        self.recent = file.addMenu("Open &recent")
        add_action(file, "Open e&xample", files.open_example)
        add_action(file, "Recover &unsaved work…", self._recover)
        file.addSeparator()
        self.save = add_action(file, "&Save", files.save, "Ctrl+S", "save")
        self.save_as = add_action(file, "Save &as…", files.save_as, "Ctrl+Shift+S")
        self.save_plan = add_action(file, "Save &plan…", files.save_plan)
        file.addSeparator()
        file.addMenu(window.menu("Export"))

        self.undo = add_action(edit, "&Undo", None, "Ctrl+Z", "undo")
        self.redo = add_action(edit, "&Redo", None, "Ctrl+Y", "redo")
        self.redo.setShortcuts([QKeySequence("Ctrl+Y"), QKeySequence("Ctrl+Shift+Z")])
        edit.addSeparator()

        self._moves = [
            add_action(view, "&Next page", lambda: window.turn_page(1), "Ctrl+PgDown"),
            add_action(view, "&Previous page", lambda: window.turn_page(-1), "Ctrl+PgUp"),
            add_action(view, "Next p&art of the window", next_part, "F6"),
        ]
        view.addSeparator()
        _add_themes(view.addMenu("&Theme"))

        self.solve = add_action(plan, "&Solve", workspace.solve, "F5")
        self.stop = add_action(plan, "S&top", workspace.stop, "Shift+F5")
        plan.addSeparator()

        files.recent.changed.connect(self._list_recent)
        self._list_recent()

    def finish(self) -> None:
        """Add what belongs at the foot of a menu, once everything else is in."""
        file, help_menu = self._window.menu("File"), self._window.menu("Help")
        file.addSeparator()
        add_action(file, "&Quit", self._window.close, "Ctrl+Q").setMenuRole(QAction.MenuRole.QuitRole)
        help_menu.addSeparator()
        self.about = add_action(
            help_menu, "&About First Hours", lambda: dialogs.show_about(self._window, _ABOUT)
        )

    def refresh(self) -> None:
        workspace, history = self._window.workspace, self._window.workspace.history
        for action in (self.save, self.save_as, *self._moves):
            action.setEnabled(workspace.is_open)
        self.save_plan.setEnabled(workspace.plan is not None)
        self.solve.setEnabled(workspace.is_open and not workspace.solving)
        self.stop.setEnabled(workspace.busy)
        for action, verb, possible, label in (
            (self.undo, "&Undo", history.canUndo(), history.undoText()),
            (self.redo, "&Redo", history.canRedo(), history.redoText()),
        ):
            action.setEnabled(possible)
            action.setText(f"{verb}: {menu_text(label)}" if label else verb)

    def _recover(self) -> None:
        if not self._offer_recovery():
            self._window.notify("There is no unsaved work to recover.")

    def _list_recent(self) -> None:
        files = self._window.files
        for action in self.recent.actions():  # not `clear`: one of them may be running this
            self.recent.removeAction(action)
            action.deleteLater()
        for path in files.recent.paths:
            add_action(self.recent, menu_text(str(path)), lambda path=path: files.open(path))  # type: ignore[misc]
        self.recent.addSeparator()
        add_action(self.recent, "Clear this list", files.recent.clear)
        self.recent.setEnabled(bool(files.recent.paths))


def add_action(
    menu: QMenu, text: str, run: Callable[[], object] | None, keys: str = "", icon: str = ""
) -> QAction:
    action = QAction(text, menu)
    if run:
        action.triggered.connect(lambda: run())
    if keys:
        action.setShortcut(QKeySequence(keys))
        native = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
        action.setToolTip(f"{action.iconText()} ({native})")
    if icon:
        action.setIcon(theme.icon(icon))
    menu.addAction(action)
    return action


def _add_themes(menu: QMenu) -> None:
    def choose(name: str) -> None:
        storage.preferences().setValue("theme", name)
        theme.apply(name)

    group, chosen = QActionGroup(menu), storage.preferences().value("theme", theme.THEMES[0])
    for name in theme.THEMES:
        action = group.addAction(add_action(menu, f"&{name}", lambda name=name: choose(name)))  # type: ignore[misc]
        action.setCheckable(True)
        action.setChecked(name == chosen)

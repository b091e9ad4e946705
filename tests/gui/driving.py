"""Using the window as a person does: by keys, clicks and the clipboard."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from core.incident.validation import to_document
from tests.incidents import village


def open_village(window):
    window.workspace.adopt(to_document(village()), modified=False)


def turn_to(window, sheet, line=0, column=0, *block_end):
    page = window.editor.pages[sheet.name]
    window.show_view(page)
    page.setFocus()
    page.grid.go_to(line, column, *block_end)
    return page


def press(*keys):
    for key in keys:
        combination = QKeySequence(key)[0]
        QTest.keyClick(_keyboard(), combination.key(), combination.keyboardModifiers())
        QApplication.processEvents()


def type_in(text):
    for letter in text:
        QTest.keyClicks(_keyboard(), letter)
        QApplication.processEvents()


def paste(text):
    QApplication.clipboard().setText(text)
    press("Ctrl+V")


def click(widget):
    QApplication.processEvents()
    assert widget.isVisible() and widget.isEnabled()
    QTest.mouseClick(widget, Qt.MouseButton.LeftButton)


def column(window, sheet, key):
    return window.workspace.document[sheet].values(key)


def _keyboard():
    if popup := QApplication.activePopupWidget():
        return popup.focusWidget() or popup
    return QApplication.focusWidget() or QApplication.activeWindow()

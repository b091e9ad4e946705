import re
from urllib.parse import unquote

import pytest
from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QGuiApplication, QImage

from gui.help import pages
from gui.help.manual import Manual


@pytest.mark.parametrize("page", pages.pages(), ids=lambda page: page.path.name)
def test_every_link_and_image_of_the_manual_works_offline(page):
    by_name = {other.path.name: other for other in pages.pages()}
    for image, target in re.findall(r"(!?)\[[^\]]*\]\(([^)\s]+)\)", page.text):
        if image:
            assert target.startswith("images/")
            assert not QImage(str(page.path.parent / target)).isNull(), target
        elif "://" not in target:
            name, _, heading = unquote(target).partition("#")
            assert name in ("", *by_name), target
            headings = re.findall(r"^#+ (.+)", by_name.get(name, page).text, re.MULTILINE)
            assert heading in ("", *map(pages.anchor, headings)), target


@pytest.fixture
def manual(window, tmp_path, monkeypatch):
    filler = "Words.\n\n" * 100
    (tmp_path / "a.md").write_text(
        "# First\n\nAmbulances, and ambulances.\n\n![](wide.png)", encoding="utf-8"
    )
    (tmp_path / "b.md").write_text(
        f"# Çarşı\n\n{filler}## The `end`, at last\n\nAmbulance\n\n{filler}", encoding="utf-8"
    )
    wide = QImage(4000, 400, QImage.Format.Format_RGB32)
    wide.fill(0)
    wide.save(str(tmp_path / "wide.png"))
    monkeypatch.setattr(pages, "folder", lambda: tmp_path)
    (action,) = (action for action in window.menu("Help").actions() if action.shortcut() == "F1")
    for _ in range(2):
        action.trigger()
    (manual,) = window.findChildren(Manual)
    return manual


def test_f1_opens_the_manual_with_its_images_fitted(manual):
    assert manual.isVisible()
    assert manual.reader.toPlainText().startswith("First")
    assert manual.reader.horizontalScrollBar().maximum() == 0


def test_a_link_goes_to_its_page_and_heading(manual):
    manual.reader.anchorClicked.emit(QUrl("b.md#the-end-at-last"))
    assert manual.contents.currentItem().text() == "Çarşı"
    assert manual.reader.verticalScrollBar().value() > 1000


def test_an_outside_address_is_copied(manual):
    manual.reader.anchorClicked.emit(QUrl("https://example.org/paper"))
    assert QGuiApplication.clipboard().text() == "https://example.org/paper"
    assert manual.contents.currentRow() == 0


def test_search_steps_through_every_page_that_has_the_text(manual, qtbot):
    qtbot.keyClicks(manual.search, "ambulance")
    rows = []
    for _ in range(4):
        rows.append(manual.contents.currentRow())
        assert manual.reader.textCursor().selectedText().lower() == "ambulance"
        qtbot.keyClick(manual.search, Qt.Key.Key_Return)
    assert rows == [0, 0, 1, 0]
    manual.search.setText("at last")
    assert (manual.contents.isRowHidden(0), manual.contents.currentRow()) == (True, 1)

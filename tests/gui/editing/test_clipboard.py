import pytest
from hypothesis import given
from hypothesis import strategies as st
from PySide6.QtCore import QLocale

from gui.editing.clipboard import from_clipboard, split_block, to_clipboard


@pytest.mark.parametrize(
    ("text", "block"),
    [
        ("", []),
        ("a", [["a"]]),
        ("\r\n", [[""]]),
        ("a\tb\r\nc\td\r\n", [["a", "b"], ["c", "d"]]),
        ("1\n\n3\n", [["1"], [""], ["3"]]),
        ("a\t", [["a", ""]]),
        ("a\tb\nc", [["a", "b"], ["c", ""]]),
        ('"two\r\nlines"\t"say ""hi"""\t"a\tb"\n', [["two\nlines", 'say "hi"', "a\tb"]]),
        ('"Old" Mill\t5" pipe\n', [['"Old" Mill', '5" pipe']]),
        ('"Unclosed\t1\nNext\t2\n', [['"Unclosed', "1"], ["Next", "2"]]),
    ],
)
def test_a_spreadsheets_text_is_split_into_its_cells(text, block):
    assert split_block(text) == block


@given(st.lists(st.lists(st.text('a"\t\n ,ş', max_size=5), min_size=2, max_size=2), min_size=1, max_size=4))
def test_what_is_copied_is_pasted_back(block):
    assert split_block(to_clipboard(block).text()) == block


def test_numbers_go_out_with_the_local_decimal_mark_and_come_back_exact(monkeypatch):
    monkeypatch.setattr(QLocale, "system", lambda: QLocale("tr_TR"))
    data = to_clipboard([["St. Mary", 1.234]])
    assert data.text() == "St. Mary\t1,234\n"
    assert from_clipboard(data) == [["St. Mary", "1.234"]]


def test_names_are_marked_as_text_for_spreadsheets():
    html = to_clipboard([["=1+1", "<b>x</b>", 7.0]]).html()
    assert html.count("mso-number-format") == 2
    assert "&lt;b&gt;x" in html

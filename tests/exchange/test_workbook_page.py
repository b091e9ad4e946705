from tests.exchange.workbook_page import PAGE, current_page


def test_the_manual_matches_the_schema():
    assert PAGE.read_text(encoding="utf-8") == current_page(), "run: python -m tests.exchange.workbook_page"

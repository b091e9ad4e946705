from dataclasses import replace

import pytest
from PySide6.QtWidgets import QApplication, QDialog, QMenu

from core.incident.validation import to_document
from gui.decisions import forms
from gui.decisions.advice import AdviceView
from gui.decisions.compare import CompareView
from gui.decisions.replan import ReplanView, kept_folder
from gui.decisions.runs import Runs
from gui.decisions.section import SummarySection
from gui.views.gantt import GanttView
from tests.decide.cases import at_the_market, ruled
from tests.incidents import two_sites, village, with_settings

PATIENCE = 120_000


def text_of(window, kind):
    view = window.findChild(kind)
    window.show_view(view)
    QApplication.processEvents()
    return view.browser.toPlainText()


def settle(qtbot, window):
    qtbot.waitUntil(lambda: not window.workspace.busy, timeout=PATIENCE)
    qtbot.wait(10)


def show(window, plan):
    window.workspace.adopt(to_document(plan.incident), None, plan)
    return plan


def fill_in(monkeypatch, kind, **texts):
    def answer(form):
        for field, text in texts.items():
            getattr(form, field).setCurrentText(text)
        return QDialog.DialogCode.Accepted if form.go.isEnabled() else QDialog.DialogCode.Rejected

    monkeypatch.setattr(kind, "exec", answer)


def choose_on_gantt(window, text, *bar):
    menu = QMenu(window)
    window.findChild(GanttView).context_requested.emit(menu, *bar)
    next(action for action in menu.actions() if action.text() == text).trigger()


@pytest.mark.parametrize("kind", [CompareView, AdviceView, ReplanView])
def test_a_page_without_a_plan_says_so(window, kind):
    window.workspace.adopt(to_document(village()))
    assert "no plan yet" in text_of(window, kind)


def test_the_rule_of_thumb_and_the_advice_stand_beside_a_plan(qtbot, window):
    incident = two_sites()
    window.workspace.adopt(
        to_document(replace(incident, scenarios=(replace(incident.scenarios[0], name="<b>x</b>"),)))
    )
    window.workspace.solve()
    settle(qtbot, window)
    runs = window.findChild(Runs)
    qtbot.waitUntil(lambda: runs.current.rule is not None, timeout=PATIENCE)
    assert (
        "gives 16 expected survivors. This plan gives as many"
        in window.findChild(SummarySection).labels[0].text()
    )
    assert "<b>x</b>\n16\n" in text_of(window, CompareView)

    assert "Rescue limits survival most" in text_of(window, AdviceView)
    window.findChild(AdviceView).estimate.click()
    settle(qtbot, window)
    assert "One more medical team\nWithin the solver's noise" in text_of(window, AdviceView)


def test_overruling_shows_its_cost_and_can_be_taken_back(qtbot, window, user, monkeypatch):
    workspace = window.workspace
    workspace.adopt(to_document(two_sites()))
    workspace.solve()
    settle(qtbot, window)
    document, plan = workspace.document, workspace.plan

    user.answers.append(None)
    choose_on_gantt(window, "Keep Rescue at Market", "Rescue", "Market", "site")
    settle(qtbot, window)
    assert "It costs 6 of the expected survivors: 16 before, 10 now." in user.questions[-1]
    assert (workspace.document, workspace.plan, workspace.stale) == (document, plan, False)

    user.answers.append("Yes, use this plan")
    fill_in(monkeypatch, forms.CloseForm, time="+0:30")
    choose_on_gantt(window, "Close Hospital…", "", "Hospital", "cts")
    settle(qtbot, window)
    assert workspace.plan.expected_survivors == pytest.approx(9)
    assert "CTS details, Hospital, minute 30: added (Open no)" in text_of(window, CompareView)

    compare = window.findChild(CompareView)
    compare.earlier.setCurrentIndex(1)
    compare.restore.click()
    assert (workspace.document, workspace.plan, workspace.stale) == (document, plan, False)


def test_advancing_keeps_the_earlier_incident_and_lists_new_orders(qtbot, window, user, monkeypatch):
    workspace, view = window.workspace, window.findChild(ReplanView)
    plan = show(window, at_the_market(with_settings(two_sites(), name="A/B: <c>", incident_time="14:00")))
    fill_in(monkeypatch, forms.AdvanceForm, time="14:20")
    view.action.trigger()
    settle(qtbot, window)
    assert (workspace.incident.settings.start, workspace.plan, workspace.modified) == (30, None, True)
    assert "111 still trapped" in text_of(window, ReplanView)

    workspace.solve()
    settle(qtbot, window)
    assert "Rescue\n14:30\nSchool, 14:30 to 15:30\nMarket, 14:30 to 15:30" in text_of(window, ReplanView)

    user.answers.append("Don't save")
    view.kept.aboutToShow.emit()
    view.kept.actions()[0].trigger()
    settle(qtbot, window)
    assert (workspace.incident, workspace.plan.orders, workspace.stale) == (plan.incident, plan.orders, False)
    assert user.errors == []


def test_nothing_is_given_up_unasked_when_it_cannot_be_kept(qtbot, window, user, monkeypatch):
    plan = show(window, ruled(two_sites()))
    kept_folder().write_text("in the way", encoding="utf-8")
    fill_in(monkeypatch, forms.AdvanceForm)
    user.answers.append(None)
    window.findChild(ReplanView).action.trigger()
    settle(qtbot, window)
    assert "could not be kept" in user.questions[-1]
    assert window.workspace.plan is plan


def test_a_plan_that_is_out_of_date_is_not_advanced(window, user):
    show(window, ruled(two_sites()))
    window.workspace.edit(window.workspace.document.with_setting("Periods", 4.0), "Lengthen")
    window.findChild(ReplanView).action.trigger()
    assert "Periods 3 → 4" in user.errors[0]


def test_the_form_explains_a_time_that_will_not_do(window):
    form = forms.AdvanceForm(window, show(window, ruled(village())), 1)
    form.show()
    assert form.go.isDefault()
    assert form.answer() == (120, "Severe", 0)
    form.time.setCurrentText("08:15")
    assert not form.go.isEnabled() and "No period is left" in form.preview.text()
    form.extend.setValue(60)
    assert form.go.isEnabled() and "from 08:15 to 09:15" in form.preview.text()

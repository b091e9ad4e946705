from dataclasses import replace

import pytest
from PySide6.QtWidgets import QApplication, QDialog, QMenu

from core.incident.validation import to_document
from core.plan.people import whole
from core.plan.rehearsed import Variation
from core.rehearsal.rehearse import rehearse
from gui.decisions import forms
from gui.decisions.advice import AdviceView
from gui.decisions.compare import CompareView
from gui.decisions.replan import ReplanView, kept_folder
from gui.decisions.runs import Runs
from gui.decisions.section import SummarySection
from gui.decisions.what_if import WhatIfView
from gui.views.gantt import GanttView
from tests.decide.cases import at_the_market, ruled
from tests.incidents import two_sites, village, with_settings
from tests.plans import by_hand, rehearsal, rehearsed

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


@pytest.mark.parametrize("kind", [CompareView, WhatIfView, AdviceView, ReplanView])
def test_a_page_without_a_plan_says_so(window, kind):
    window.workspace.adopt(to_document(village()))
    assert "no plan yet" in text_of(window, kind)


def test_a_plan_that_comes_without_a_rehearsal_gets_one_and_stays_the_same_run(qtbot, window):
    plan, runs = show(window, by_hand()), window.findChild(Runs)
    assert "Rehearsing the orders now" in text_of(window, CompareView)
    qtbot.waitUntil(lambda: window.workspace.plan.rehearsal is not None, timeout=PATIENCE)
    assert (window.workspace.plan.orders, len(runs.all), window.workspace.stale) == (plan.orders, 1, False)
    assert window.workspace.plan.send_to
    assert "a coordinator who has a radio and no plan" in text_of(window, CompareView)


def test_other_figures_are_tried_in_the_background_and_stop_keeps_what_is_done(qtbot, window):
    show(window, rehearsed())
    assert "The figures are as entered\n10\n12\nBeat it: 2 more (+20.0%)" in text_of(window, WhatIfView)
    view, workspace = window.findChild(WhatIfView), window.workspace
    view.start.click()
    qtbot.waitUntil(lambda: (workspace.progress.fraction or 0) > 0, timeout=PATIENCE)
    workspace.stop()
    settle(qtbot, window)
    text = text_of(window, WhatIfView)
    assert "Rescue is half as fast" in text
    assert "stopped before every variation was tried" in text
    assert "tried against no plan" in window.findChild(SummarySection).labels[0].text()

    window.findChild(Runs).current.variations = [
        Variation("Slower", rehearsal(orders_only=7)),
        Variation("Yellow patients are treated first", rehearsal(with_radio=21), triage=True),
    ]
    window.findChild(Runs).changed.emit()
    text = text_of(window, WhatIfView)
    assert "Slower\n10\n7\nLose to it: 3 fewer (−30.0%)" in text
    assert text.index("For the medical lead") < text.index("not an order") < text.index("Yellow patients")


def test_no_plan_and_the_advice_stand_beside_a_plan(qtbot, window):
    incident = two_sites()
    plan = ruled(replace(incident, scenarios=(replace(incident.scenarios[0], name="<b>x</b>"),)))
    rehearsed_plan = show(window, rehearse(plan))
    alone = whole(rehearsed_plan.rehearsal.orders_only.expected)
    assert f"<b>x</b>\n{alone}\n" in text_of(window, CompareView)

    assert "Rescue limits survival most" in text_of(window, AdviceView)
    window.findChild(AdviceView).estimate.click()
    settle(qtbot, window)
    assert "Expected survivors gained\nHow\nOne more SAR team\n+" in text_of(window, AdviceView)


def test_overruling_shows_its_cost_and_can_be_taken_back(qtbot, window, user, monkeypatch):
    workspace = window.workspace
    workspace.adopt(to_document(two_sites()))
    workspace.solve()
    settle(qtbot, window)
    document, plan = workspace.document, workspace.plan

    user.answers.append(None)
    choose_on_gantt(window, "Keep Rescue at Market", "Rescue", "Market", "site")
    settle(qtbot, window)
    assert "Orders alone: a loss" in user.questions[-1]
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

from core.decide.comparison import cost, robustness, triage_finding
from core.plan.rehearsed import Variation
from tests.plans import by_hand, rehearsal, rehearsed


def test_what_an_overruling_costs_is_rehearsed():
    assert cost(rehearsed(), rehearsed(orders_only=9.0, with_radio=14.4)).splitlines() == [
        "Orders alone: a loss, 3 fewer (−25.0%). 12 survivors were expected, and now 9.",
        "Orders with radio: level. 14 survivors were expected, and now 14.",
    ]
    assert "a gain, 3 more (+33.3%)" in cost(rehearsed(orders_only=9.0), rehearsed())


def test_the_models_figure_never_stands_in_for_a_missing_rehearsal():
    assert "not known until both plans are rehearsed" in cost(rehearsed(), by_hand())


def test_variations_are_counted_as_wins_draws_and_losses():
    variations = [Variation("Any", rehearsal(orders_only=people)) for people in (12, 11, 10.2, 7)]
    assert robustness(variations) == (
        "4 variations tried against no plan. Alone, the orders win in 2, are level in 1 and lose in 1. "
        "With radio, they win in 4."
    )


def test_the_other_triage_order_is_information_and_no_order():
    other = Variation("Yellow patients are treated first", rehearsal(with_radio=21), triage=True)
    finding = triage_finding(rehearsal(), other)
    assert finding.startswith("If yellow patients are treated first, 7 more (+50.0%) survive")
    assert "not an order" in finding

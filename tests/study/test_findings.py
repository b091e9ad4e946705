import openpyxl
import pytest

from core.incident.tables import InputError
from core.study import journal
from core.study.findings import findings
from core.study.trials import Trial, trials
from core.study.workbooks import write_study_workbook


def figures(trial):
    """Objectives in proportion to the size and seed. Lambda costs a fifth, and omega a tenth up to 10."""
    objective = 100.0 * trial.sites * trial.seed
    objective *= (0.8 if trial.variance_weight else 1) * (0.9 if (trial.quota_weight or 0) >= 10 else 1)
    common = {
        "objective": objective,
        "bound": objective + 0.1,
        "expected_survivors": objective,
        "fewest_survivors": objective / 2,
        "most_survivors": objective * 2,
    }
    if trial.model == "published":
        return common | {"withheld": objective / 4}
    return common | {
        "worst_regret": 5,
        "average_expected_survivors": objective / 1.25,
        "average_worst_regret": 9,
    }


RESULTS = {trial: figures(trial) for trial in trials([5, 7], 2)}


def test_each_size_has_its_means_and_spread_beside_the_papers():
    five, seven = findings(RESULTS)["Stochastic and robust"].table.to_dict("records")
    assert (five["Sites"], five["Instances"]) == (5, 2)
    assert (five["Stochastic"], five["Robust"], five["Ratio"]) == pytest.approx((675, 540, 0.8))
    assert five["Stochastic, SD"] == pytest.approx(450 / 2**0.5)
    assert five["Ratio, paper"] == pytest.approx(0.976, abs=0.001)
    assert seven["Ratio, paper"] != seven["Ratio, paper"]  # the paper has no such size


def test_a_claim_holds_only_beyond_the_proven_gap():
    counts = findings(RESULTS)["Claims"].table[["Comparisons", "Holds", "Level", "Fails"]].to_numpy().tolist()
    assert counts == [[4, 4, 0, 0], [12, 12, 0, 0], [12, 0, 12, 0], [4, 4, 0, 0], [2, 2, 0, 0]]


def test_a_claim_can_fail():
    robust = Trial(5, 1, "published", 10, 10)
    results = RESULTS | {robust: RESULTS[robust] | {"objective": 9000, "bound": 9001}}
    assert list(findings(results)["Claims"].table.Fails) == [1, 1, 0, 0, 1]


def test_what_is_withheld_and_what_planning_for_all_scenarios_gains():
    found = findings(RESULTS)
    withheld, average = (found[name].table.iloc[0] for name in ("Withheld", "Average scenario"))
    assert withheld["Withheld by the same teams"] == pytest.approx(135)
    assert withheld["Withheld (%)"] == pytest.approx(20)
    assert withheld["Gained by planning with no penalties"] == pytest.approx(750 - 540)
    assert (average["Gain"], average["Gain (%)"]) == pytest.approx((150, 25))


def test_the_workbook_holds_numbers_and_leaves_the_unknown_blank(tmp_path):
    write_study_workbook(findings(RESULTS), tmp_path / "study.xlsx")
    workbook = openpyxl.load_workbook(tmp_path / "study.xlsx")
    headers, _, seven = list(workbook["Stochastic and robust"].values)[3:]
    row = dict(zip(headers, seven, strict=True))
    assert (row["Sites"], row["Robust"], row["Robust, paper"]) == (7, pytest.approx(756), None)
    assert workbook["Solves"].max_row == 4 + len(RESULTS)


def test_the_journal_survives_a_line_cut_short(tmp_path):
    path, (first, second, third, *_) = tmp_path / "solves.jsonl", RESULTS
    for trial in (first, second):
        journal.add_to_journal(path, trial, RESULTS[trial])
    path.write_bytes(path.read_bytes()[:-20])
    journal.add_to_journal(path, third, RESULTS[third])
    assert journal.read_journal(path) == {first: RESULTS[first], third: RESULTS[third]}


def test_a_later_release_reads_the_journal_and_a_later_format_is_refused(tmp_path, monkeypatch):
    path, (trial, *_) = tmp_path / "solves.jsonl", RESULTS
    journal.add_to_journal(path, trial, RESULTS[trial])
    monkeypatch.setattr(journal, "VERSION", "99.0")
    assert journal.read_journal(path) == {trial: RESULTS[trial]}
    monkeypatch.setattr(journal, "FORMAT", 0)
    with pytest.raises(InputError, match="Choose another folder"):
        journal.read_journal(path)

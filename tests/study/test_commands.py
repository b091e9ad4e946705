import openpyxl
import pytest

from core.control import Control
from core.exchange.workbook import read_workbook
from core.incident.validation import checked
from core.study.generate import random_incident
from core.study.journal import read_journal
from core.study.runner import run_trials
from core.study.trials import trials
from main import main


def test_generate_writes_the_incident_of_that_size_and_seed(tmp_path):
    assert main(["generate", "--sites", "4", "--seed", "12", "--out", str(tmp_path / "random.xlsx")]) == 0
    assert checked(read_workbook(tmp_path / "random.xlsx")) == random_incident(4, 12)


def test_an_interrupted_study_resumes_and_writes_its_workbook_and_figures(qapp, tmp_path, capsys):
    journal, wanted = tmp_path / "solves.jsonl", trials([1], 1)
    early = run_trials(
        wanted, journal, 1, control=Control(stop_requested=lambda: len(read_journal(journal)) >= 2)
    )
    assert len(early) == 2
    saved = journal.read_bytes()

    assert main(["study", "--instances", "1", "--sizes", "1", "--out", str(tmp_path)]) == 0
    assert journal.read_bytes().startswith(saved)
    assert len(journal.read_bytes().splitlines()) == len(wanted) == 12
    assert "Robust lies below stochastic" in capsys.readouterr().out
    headers, values = list(openpyxl.load_workbook(tmp_path / "study.xlsx")["Stochastic and robust"].values)[
        3:
    ]
    row = dict(zip(headers, values, strict=True))
    assert 0 < row["Robust"] < row["Stochastic"]
    assert row["Range of survivors, robust"] < row["Range of survivors, stochastic"]
    for name in ("by-size.png", "weights.png"):
        assert (tmp_path / name).read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--instances", "0"], "--instances is 0"),
        (["--jobs", "0"], "--jobs is 0"),
        (["--sizes", "5", "0"], "sites, not 0"),
    ],
)
def test_bad_flags_are_refused_before_anything_is_written(tmp_path, capsys, flags, message):
    assert main(["study", "--out", str(tmp_path / "study"), *flags]) == 2
    assert message in capsys.readouterr().err
    assert not list(tmp_path.iterdir())

import json
import re
import signal
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

import resources
from core.commands.terminal import terminal_control
from core.exchange.workbook import read_workbook, write_workbook
from core.incident.records import Site
from core.incident.schema import SITES
from core.incident.validation import to_document
from core.roads.source import MapSource
from gui.help.pages import pages
from main import main
from tests.incidents import two_sites


@pytest.fixture
def workbook(tmp_path):
    write_workbook(to_document(two_sites()), tmp_path / "incident.xlsx")
    return str(tmp_path / "incident.xlsx")


def test_solve_writes_each_file(workbook, tmp_path, capsys, qapp):
    files = {"--json": tmp_path / "p.json", "--out": tmp_path / "p.xlsx", "--pdf": tmp_path / "p.pdf"}
    assert main(["solve", workbook, *(str(word) for pair in files.items() for word in pair)]) == 0
    result = json.loads(files["--json"].read_text(encoding="utf-8"))
    assert result["expected_survivors"] == pytest.approx(15.8)
    assert result["sar_teams"] == {"School": [1, 1, 0], "Market": [0, 0, 1]}
    assert files["--pdf"].read_bytes().startswith(b"%PDF")
    assert files["--out"].read_bytes().startswith(b"PK")
    printed = capsys.readouterr().out
    assert "The model's ideal, not to be expected: 16 survivors" in printed


def test_settings_can_be_changed_for_one_solve(workbook, tmp_path):
    assert (
        main(
            [
                "solve",
                workbook,
                "--set",
                "Model=published",
                "--gap",
                "0.001",
                "--json",
                str(tmp_path / "p.json"),
            ]
        )
        == 0
    )
    result = json.loads((tmp_path / "p.json").read_text(encoding="utf-8"))
    assert (result["model"], result["objective"]) == ("published", pytest.approx(11.478, abs=1e-3))


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--set", "Perods=3"], "Periods"),
        (["--time-limit", "soon"], "Time limit"),
        (["--gap", "-1"], "Gap"),
        (["--out", "{}"], "would overwrite the incident"),
        (["--json", "{}/no/plan.json"], "folder that exists"),
        (["--pdf", "{}.pdf", "--team", "Nobody"], '"Nobody"'),
    ],
)
def test_bad_flags_are_refused_before_solving(workbook, capsys, flags, words):
    assert main(["solve", workbook, *(flag.format(workbook) for flag in flags)]) == 2
    assert words in capsys.readouterr().err


@pytest.mark.parametrize("command", ["check", "solve"])
def test_all_problems_come_at_once_with_their_cells(tmp_path, capsys, command):
    broken = replace(two_sites(), sites=(Site("School", -1, 20), Site("Market", 100, "fast")))
    write_workbook(to_document(broken), tmp_path / "broken.xlsx")
    assert main([command, str(tmp_path / "broken.xlsx")]) == 2
    errors = capsys.readouterr().err
    assert "Sites!D2" in errors
    assert "Sites!E3" in errors


def test_check_and_template(workbook, tmp_path, capsys):
    assert main(["check", workbook]) == 0
    assert "No errors: 2 sites, 1 CTS" in capsys.readouterr().out
    assert main(["check", str(tmp_path / "absent.xlsx")]) == 2
    assert main(["template", str(tmp_path / "new.xlsx")]) == 0
    assert read_workbook(tmp_path / "new.xlsx")[SITES].rows == ()


def test_the_first_interrupt_is_stop_and_the_second_ends_the_program():
    with terminal_control() as control:
        assert not control.stop_requested()
        signal.raise_signal(signal.SIGINT)
        assert control.stop_requested()
        with pytest.raises(KeyboardInterrupt):
            signal.raise_signal(signal.SIGINT)


def test_a_thread_that_is_left_running_costs_neither_the_output_nor_the_exit_code(workbook, monkeypatch):
    monkeypatch.delenv("PYTHONUNBUFFERED", raising=False)
    script = (
        "import atexit, main, threading, time; from core.stragglers import THREAD_NAME;"
        "thread = threading.Thread(target=time.sleep, args=(120,), name=THREAD_NAME, daemon=True);"
        "thread.start(); atexit.register(thread.join); main.main()"
    )
    for path, code, words in ((workbook, 0, b"No errors"), ("absent.xlsx", 2, b"not found")):
        command = [sys.executable, "-c", script, "check", path]
        ran = subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True, timeout=60)
        assert ran.returncode == code and words in ran.stdout + ran.stderr


def test_every_command_and_flag_is_in_the_manual(capsys):
    def help_of(*command):
        with pytest.raises(SystemExit):
            main([*command, "--help"])
        return capsys.readouterr().out

    manual, commands = "".join(page.text for page in pages()), re.findall(r"(?m)^    (\w+) ", help_of())
    assert "solve" in commands and [name for name in commands if f"firsthours {name} " not in manual] == []
    flags = {flag for name in commands for flag in re.findall(r"--[a-z-]+", help_of(name))}
    assert flags - {*re.findall(r"--[a-z-]+", manual)} == set()


def test_an_interrupt_ends_the_reading_of_a_map(monkeypatch, capsys):
    def times(source, wanted, control):
        signal.raise_signal(signal.SIGINT)
        control.check()

    monkeypatch.setattr(MapSource, "times", times)
    assert main(["check", str(resources.EXAMPLE)]) == 1
    assert capsys.readouterr().err == "Interrupted.\n"

"""The package, installed outside the checkout. Its dependencies are those of this environment."""

import json
import os
import shutil
import subprocess
import sys

import pytest

from installer.prepare import ROOT

PIP = sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"
OFFLINE = "--no-deps", "--no-index", "--no-build-isolation"
WHERE = """
import json, resources, gui.help.pages
print(json.dumps([str(resources.EXAMPLE), str(gui.help.pages.folder())]))
"""


def from_a_wheel(folder):
    subprocess.run([*PIP, "wheel", *OFFLINE, "--wheel-dir", folder, ROOT], check=True)
    return next(folder.glob("firsthours-*.whl"))


def from_a_git_url(folder):
    if not (shutil.which("git") and (ROOT / ".git").exists()):
        pytest.skip("this is no git checkout")
    return f"git+{ROOT.as_uri()}"


@pytest.mark.parametrize("source", [from_a_wheel, from_a_git_url])
def test_it_solves_the_example_and_has_its_manual(source, tmp_path):
    site = tmp_path / "site"
    subprocess.run([*PIP, "install", *OFFLINE, "--target", site, source(tmp_path)], check=True)

    def run(*command):
        environment = {**os.environ, "PYTHONPATH": str(site)}
        return subprocess.run(
            command, cwd=tmp_path, env=environment, stdout=subprocess.PIPE, check=True
        ).stdout

    example, manual = json.loads(run(sys.executable, "-c", WHERE))
    assert example == str(site / "resources" / "example.xlsx")
    assert manual == str(site / "resources" / "manual")
    assert (site / "resources/manual/installing.md").exists()
    assert (site / "resources/manual/images/study-weights.png").exists()
    command = shutil.which("firsthours", path=site / "bin")
    run(command, "solve", example, "--set", "Periods=2", "--out", "plan.xlsx", "--json", "plan.json")
    assert json.loads((tmp_path / "plan.json").read_bytes())["expected_survivors"] > 0
    assert (tmp_path / "plan.xlsx").read_bytes().startswith(b"PK")

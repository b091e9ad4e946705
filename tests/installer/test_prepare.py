import os
import re
import tomllib

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from installer import prepare


def test_every_dependency_is_locked_to_a_version_that_it_allows():
    project = tomllib.loads((prepare.ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    lock = prepare.LOCK.read_text(encoding="utf-8")
    assert "/" not in re.sub(r"#.*", "", lock)  # no host and no path
    locked = re.findall(r"^([\w-]+)==(\S+)", lock, re.MULTILINE)
    for group in (project["dependencies"], *project["optional-dependencies"].values()):
        for wanted in map(Requirement, group):
            versions = [version for name, version in locked if name == canonicalize_name(wanted.name)]
            assert versions, f"{wanted.name} is not locked: see the top of {prepare.LOCK.name}"
            assert all(version in wanted.specifier for version in versions)


@pytest.fixture
def commands(monkeypatch):
    """The set-up steps that were asked for. None is carried out."""
    asked = []
    monkeypatch.setattr(prepare, "succeeds", lambda *command: asked.append(command) is None)
    return asked


@pytest.fixture
def lacks_a_library(monkeypatch):
    monkeypatch.setattr(prepare, "loads", lambda library: library != "libxcb-cursor.so.0")


def test_a_library_that_cannot_be_installed_is_named(lacks_a_library, commands, monkeypatch, capsys):
    monkeypatch.setattr(prepare.shutil, "which", lambda name: None)
    prepare.prepare_system("run")
    said = capsys.readouterr().err
    assert "libxcb-cursor.so.0" in said
    assert "apt-get install libxcb-cursor0" in said
    assert not commands


@pytest.mark.parametrize(("user", "first"), [(0, "env"), (1000, "sudo")])
def test_a_missing_library_is_installed_with_apt(lacks_a_library, commands, monkeypatch, user, first):
    monkeypatch.setattr(prepare.shutil, "which", lambda name: name)
    monkeypatch.setattr(os, "geteuid", lambda: user, raising=False)
    prepare.prepare_system("run")
    assert commands[-1][0] == first
    assert {"apt-get", "install", "libxcb-cursor0"} <= set(commands[-1])
    assert "libgl1" not in commands[-1]


@pytest.fixture
def environment(tmp_path, monkeypatch):
    def create(folder, **options):
        prepare.shutil.rmtree(folder, ignore_errors=True)
        for name in ("bin/python", "Scripts/python.exe"):
            (folder / name).parent.mkdir(parents=True)
            (folder / name).touch()

    monkeypatch.setattr(prepare.venv, "create", create)
    monkeypatch.setattr(prepare, "LOCK", tmp_path / "lock.txt")
    prepare.LOCK.write_text("numpy==2", encoding="utf-8")
    return tmp_path / "venv"


def test_packages_are_installed_again_only_after_a_change_or_a_move(environment, commands):
    for _ in range(2):
        prepare.prepare_environment(environment)
    assert len(commands) == 1
    prepare.LOCK.write_text("numpy==3", encoding="utf-8")
    prepare.prepare_environment(environment)
    assert len(commands) == 2
    prepare.prepare_environment(environment.rename(environment.with_name("moved")))
    assert len(commands) == 3


def test_a_failed_installation_is_tried_again(environment, monkeypatch):
    monkeypatch.setattr(prepare, "succeeds", lambda *command: False)
    for _ in range(2):
        with pytest.raises(SystemExit, match="needs a network connection"):
            prepare.prepare_environment(environment)

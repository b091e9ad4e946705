import errno
import os
import subprocess
import sys
from pathlib import Path

import pytest

from core.exchange import files
from core.exchange.files import SaveError, write_atomically

posix = pytest.mark.skipif(os.name == "nt", reason="needs POSIX files")


@pytest.fixture
def path(tmp_path):
    (tmp_path / "a.xlsx").write_bytes(b"old")
    return tmp_path / "a.xlsx"


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


def test_the_previous_version_is_kept_on_request(path):
    write_atomically(path, b"new")
    assert contents(path.parent) == {"a.xlsx": b"new"}
    write_atomically(path, b"newer", keep_previous=True)
    assert contents(path.parent) == {"a.xlsx": b"newer", "a.previous.xlsx": b"new"}


@pytest.mark.parametrize(
    ("step", "code", "cause"),
    [
        ("fsync", errno.ENOSPC, "the disk is full"),
        ("fsync", errno.EROFS, "is read-only"),
        ("replace", errno.EACCES, "open in another program"),
    ],
)
def test_a_failed_save_leaves_everything_as_it_was(path, monkeypatch, step, code, cause):
    def fail(*args):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr(files.os, step, fail)
    with pytest.raises(SaveError, match=rf"^a\.xlsx was not saved: .*{cause}"):
        write_atomically(path, b"new", keep_previous=True)
    assert contents(path.parent) == {"a.xlsx": b"old"}


def test_a_previous_version_that_cant_be_replaced_doesnt_stop_a_save(path):
    path.with_name("a.previous.xlsx").mkdir()
    write_atomically(path, b"new", keep_previous=True)
    (kept,) = path.parent.glob("a.previous-*.xlsx")
    assert (path.read_bytes(), kept.read_bytes()) == (b"new", b"old")


def test_a_read_only_file_is_not_replaced(path):
    path.chmod(0o444)
    with pytest.raises(SaveError, match="the file is read-only"):
        write_atomically(path, b"new")


@pytest.mark.skipif(os.name == "nt" or os.geteuid() == 0, reason="needs folder permissions that bind")
def test_a_read_only_folder(path):
    path.parent.chmod(0o555)
    with pytest.raises(SaveError, match=r"the folder .* is read-only"):
        write_atomically(path, b"new")
    path.parent.chmod(0o755)


@posix
@pytest.mark.parametrize("lock", ["~$a.xlsx", ".~lock.a.xlsx#"])
def test_a_spreadsheets_lock_file_is_respected(path, lock):
    path.with_name(lock).touch()
    with pytest.raises(SaveError, match="open in another program"):
        write_atomically(path, b"new")
    assert path.read_bytes() == b"old"


def test_a_wrong_path(tmp_path):
    with pytest.raises(SaveError, match="does not exist"):
        write_atomically(tmp_path / "absent" / "a.xlsx", b"new")
    with pytest.raises(SaveError, match="name of a folder"):
        write_atomically(tmp_path, b"new")


@posix
def test_links_and_permissions_stay(path):
    path.chmod(0o600)
    link = path.with_name("link.xlsx")
    link.symlink_to(path)
    write_atomically(link, b"new")
    assert (link.is_symlink(), path.read_bytes(), path.stat().st_mode & 0o777) == (True, b"new", 0o600)


def test_between_the_two_renames_of_a_save_the_old_version_has_a_visible_name(path, monkeypatch):
    seen, replace = [], os.replace

    def watched(source, target):
        replace(source, target)
        seen.append({name: data for name, data in contents(path.parent).items() if name[0] != "."})

    monkeypatch.setattr(files.os, "replace", watched)
    write_atomically(path, b"new", keep_previous=True)
    assert [state["a.previous.xlsx"] for state in seen] == [b"old", b"old"]


@pytest.mark.parametrize("step", ["fsync", "replace"])
def test_a_kill_during_a_save_leaves_the_old_file(path, monkeypatch, step):
    script = (
        "import os, sys, time; from core.exchange.files import write_atomically;"
        f"os.{step} = lambda *args: (print(flush=True), time.sleep(60));"
        "write_atomically(sys.argv[1], b'new', keep_previous=True)"
    )
    command = [sys.executable, "-c", script, str(path)]
    with subprocess.Popen(command, cwd=Path(__file__).parents[2], stdout=subprocess.PIPE) as process:
        assert process.stdout.readline()
        process.kill()
    assert path.read_bytes() == b"old"
    monkeypatch.setattr(files, "_ABANDONED_AFTER", -10)
    write_atomically(path, b"new")
    assert contents(path.parent) == {"a.xlsx": b"new"}

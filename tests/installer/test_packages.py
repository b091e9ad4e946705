"""The packaging steps, on a small folder in place of the frozen application."""

import hashlib
import re
import shutil
import subprocess
import sys
import tarfile
from pathlib import Path

import numpy
import pytest
from PySide6.QtGui import QImageReader

from core import VERSION
from installer import build, linux, notices, windows

on_debian = pytest.mark.skipif(
    not (shutil.which("dpkg-deb") and shutil.which("objdump")), reason="needs dpkg-deb and objdump"
)


@pytest.fixture
def frozen(tmp_path):
    folder = tmp_path / "frozen"
    (folder / "_internal").mkdir(parents=True)
    (folder / "firsthours").write_text('#!/bin/sh\necho "$1|$FIRSTHOURS_HOME"\nexit 3\n', encoding="utf-8")
    (folder / "firsthours").chmod(0o755)
    (folder / notices.FILE_NAME).write_text("Notices", encoding="utf-8")
    return folder


def output(*command):
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


@pytest.mark.skipif(not windows.find_makensis(), reason="needs NSIS")
def test_the_windows_installer_compiles_and_asks_for_no_rights(qapp, frozen, tmp_path):
    icon = tmp_path / "icon.ico"
    windows.write_icon(icon)
    assert QImageReader(str(icon)).imageCount() == 6
    installer = windows.build_installer(frozen, icon, tmp_path).read_bytes()
    assert installer.startswith(b"MZ")
    assert b'level="asInvoker"' in installer


@on_debian
def test_the_deb_has_a_menu_entry_and_its_dependencies(frozen, tmp_path):
    shutil.copy("/bin/true", frozen / "_internal")
    package = linux.build_deb(frozen, tmp_path)
    assert output("dpkg-deb", "--field", package, "Version").strip() == VERSION
    assert output("dpkg-deb", "--field", package, "Depends").startswith("libc6 (>= 2.")
    assert not output("dpkg-deb", "--field", package, "Recommends").strip()  # apt would need a network
    contents = output("dpkg-deb", "--contents", package)
    for name in ("applications/firsthours.desktop", "apps/firsthours.svg", "usr/bin/firsthours -> ../lib/"):
        assert name in contents
    assert contents.startswith("drwxr-xr-x root/root")


@on_debian
def test_a_library_that_is_neither_bundled_nor_glibc_fails_the_build(frozen):
    shutil.copy("/bin/bash", frozen / "_internal")
    with pytest.raises(SystemExit, match="lacks libtinfo"):
        linux.glibc_needed(frozen)


@pytest.mark.skipif(sys.platform == "win32", reason="needs sh")
@pytest.mark.parametrize("mode", [0o755, 0o644], ids=["ordinary disk", "FAT stick"])
def test_the_portable_archive_starts_wherever_it_is_unpacked(frozen, tmp_path, mode, monkeypatch):
    monkeypatch.delenv("FIRSTHOURS_HOME", raising=False)
    stick, temporary = tmp_path / "USB stick", tmp_path / "temporary"
    temporary.mkdir()
    monkeypatch.setenv("TMPDIR", str(temporary))
    with tarfile.open(build.build_portable(frozen, tmp_path)) as archive:
        archive.extractall(stick, filter="data")
    (stick / "firsthours/firsthours").chmod(mode)
    ran = subprocess.run(["sh", stick / "firsthours/start.sh", "my file"], capture_output=True, text=True)
    assert (ran.returncode, ran.stdout) == (3, f"my file|{stick}/firsthours/user-data\n")
    assert not list(temporary.iterdir())


def test_no_code_needs_a_part_of_scipy_that_the_build_leaves_out():
    parts = "|".join(name.rpartition(".")[2] for name in build.UNUSED_SCIPY)
    use = re.compile(rf"\b(scipy|sparse)(\.| import (.*, )?)({parts})\b")
    assert use.search("from scipy import sparse, optimize")
    sources = [path for package in ("core", "gui") for path in (build.ROOT / package).rglob("*.py")]
    assert [path for path in sources if use.search(path.read_text(encoding="utf-8"))] == []


def test_checksums_are_in_the_form_that_sha256sum_checks(tmp_path):
    (tmp_path / "a.deb").write_bytes(b"abc")
    build.write_checksums([tmp_path / "a.deb"], tmp_path)
    assert (tmp_path / "SHA256SUMS").read_bytes() == f"{hashlib.sha256(b'abc').hexdigest()}  a.deb\n".encode()


def test_notices_cover_qt_python_and_just_the_packages_that_are_shipped(tmp_path):
    notices.write(tmp_path, [Path(numpy.__file__)])
    text = (tmp_path / notices.FILE_NAME).read_text(encoding="utf-8")
    for expected in ("GNU LESSER GENERAL PUBLIC LICENSE", "PYTHON SOFTWARE FOUNDATION", "NumPy Developers"):
        assert expected in text
    assert "\npytest " not in text

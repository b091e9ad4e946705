"""Sets up a fresh machine, then runs, tests or builds First Hours. It needs the standard library alone."""

import ctypes
import hashlib
import os
import shutil
import signal
import subprocess
import sys
import venv
from collections.abc import Sequence
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
LOCK = ROOT / "installer" / "constraints.txt"

# What Qt loads from a Linux system, and the Debian or Ubuntu package that holds it.
QT_LIBRARIES = {
    "libEGL.so.1": "libegl1",
    "libGL.so.1": "libgl1",
    "libX11.so.6": "libx11-6",
    "libX11-xcb.so.1": "libx11-xcb1",
    "libdbus-1.so.3": "libdbus-1-3",
    "libfontconfig.so.1": "libfontconfig1",
    "libfreetype.so.6": "libfreetype6",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-image.so.0": "libxcb-image0",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-randr.so.0": "libxcb-randr0",
    "libxcb-render-util.so.0": "libxcb-render-util0",
    "libxcb-render.so.0": "libxcb-render0",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxcb-shm.so.0": "libxcb-shm0",
    "libxcb-sync.so.1": "libxcb-sync1",
    "libxcb-util.so.1": "libxcb-util1",
    "libxcb-xfixes.so.0": "libxcb-xfixes0",
    "libxcb-xkb.so.1": "libxcb-xkb1",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
    "libxkbcommon.so.0": "libxkbcommon0",
    "libzstd.so.1": "libzstd1",
}
BUILD_PROGRAMS = {"objdump": "binutils"}


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def succeeds(*command: str | Path) -> bool:
    """Runs a set-up step. Standard output is left to First Hours, which may be in a pipeline."""
    return subprocess.run(command, stdout=sys.stderr, check=False).returncode == 0


def loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def missing_from_system(task: str) -> dict[str, str]:
    """What Linux lacks for a task, each with its Debian package."""
    missing = {library: package for library, package in QT_LIBRARIES.items() if not loads(library)}
    if not any(Path("/usr/share/fonts").rglob("*.[ot]t[fc]")):
        missing["a font"] = "fonts-dejavu-core"
    if task == "build":
        missing |= {name: package for name, package in BUILD_PROGRAMS.items() if not shutil.which(name)}
    return missing


def prepare_system(task: str) -> None:
    missing = missing_from_system(task)
    if missing and shutil.which("apt-get") and (os.geteuid() == 0 or shutil.which("sudo")):
        say(f"Installing system packages: {' '.join(missing.values())}")
        apt = [*(["sudo"] if os.geteuid() else []), "env", "DEBIAN_FRONTEND=noninteractive", "apt-get"]
        succeeds(*apt, "update")
        succeeds(*apt, "install", "-y", "--no-install-recommends", *missing.values())
        missing = missing_from_system(task)
    if missing:
        say(f"The window and PDF export need these, which could not be installed: {', '.join(missing)}.")
        say(f"On Debian or Ubuntu, as root: apt-get install {' '.join(missing.values())}")


def prepare_environment(folder: Path, extra: str = "") -> Path:
    """A virtual environment with the locked versions. Once it is current this needs no network."""
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    wanted = hashlib.sha256(LOCK.read_bytes() + (ROOT / "pyproject.toml").read_bytes()).hexdigest()
    # An environment holds absolute paths, so it is made again when the folder or its Python has moved.
    origin, stamp = folder / "origin", folder / f"installed{extra}"
    here = f"{folder}\n{sys.version}"
    if not (python.exists() and _holds(origin, here)):
        say(f"Creating {folder}")
        venv.create(folder, clear=True, symlinks=os.name != "nt", with_pip=True)
        origin.write_text(here, encoding="utf-8")
    if not _holds(stamp, wanted):
        say("Installing Python packages. This takes a few minutes, once.")
        pip = python, "-m", "pip", "install", "--quiet", "--disable-pip-version-check"
        if not succeeds(*pip, "--constraint", LOCK.as_uri(), "--editable", f"{ROOT}{extra}"):
            sys.exit("The Python packages could not be installed. This step needs a network connection.")
        stamp.write_text(wanted, encoding="utf-8")
    return python


def _holds(path: Path, text: str) -> bool:
    return path.exists() and path.read_text(encoding="utf-8") == text


def hand_over(python: Path, *arguments: str) -> int:
    """Ctrl+C and the exit code belong to the program, not to this script."""
    if os.name != "nt":
        os.execv(python, [str(python), *arguments])
    signal.signal(signal.SIGINT, lambda *_: None)
    return subprocess.call([python, *arguments])


def main(task: str, arguments: Sequence[str]) -> int:
    if sys.platform == "linux":
        prepare_system(task)
    if task == "run":
        return hand_over(prepare_environment(ROOT / ".venv"), str(ROOT / "main.py"), *arguments)
    os.chdir(ROOT)
    if task == "build":  # apart from the test tools, which PyInstaller would otherwise pick up
        python = prepare_environment(ROOT / "build" / "venv", "[build]")
        return hand_over(python, "-m", "installer.build", *arguments)
    python = prepare_environment(ROOT / ".venv", "[dev]")
    if task == "lint":
        checks = "ruff check .", "ruff format --check .", "mypy", "lint-imports --no-cache"
        commands = (check.split() for check in checks)
        return max(subprocess.call([python.with_name(tool), *rest]) for tool, *rest in commands)
    return hand_over(python, "-m", "pytest", "--numprocesses", "auto", "--maxprocesses", "4", *arguments)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1], sys.argv[2:]))

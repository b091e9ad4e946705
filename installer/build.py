"""Freezes First Hours for this system, packages it, and writes checksums. build.sh and build.cmd run it."""

import hashlib
import platform
import shutil
import subprocess
import sys
import tarfile
from collections.abc import Iterable
from pathlib import Path

from core import VERSION
from installer import linux, windows
from installer.prepare import ROOT

DIST, WORK = ROOT / "dist", ROOT / "build"
ICON = WORK / "firsthours.ico"

# First Hours uses SciPy for sparse matrices, graphs and nearest points. The rest would add to the download.
UNUSED_SCIPY = tuple(
    f"scipy.{part}" for part in ("fft", "integrate", "interpolate", "ndimage", "optimize", "signal", "stats")
)


def freeze() -> Path:
    spec = ROOT / "installer" / "firsthours.spec"
    options = "--noconfirm", "--clean", "--log-level=WARN", f"--distpath={DIST}", f"--workpath={WORK}"
    subprocess.run([sys.executable, "-m", "PyInstaller", *options, spec], cwd=ROOT, check=True)
    return DIST / "firsthours"


def build_portable(frozen: Path, out: Path) -> Path:
    """A folder to unpack anywhere."""

    def anonymous(member: tarfile.TarInfo) -> tarfile.TarInfo:
        member.uid = member.gid = 0
        member.uname = member.gname = ""
        member.mode = 0o755 if member.mode & 0o100 else 0o644
        return member

    path = out / f"firsthours-{VERSION}-{platform.system().lower()}-{platform.machine()}.tar.gz"
    with tarfile.open(path, "w:gz", compresslevel=6) as archive:
        archive.add(frozen, "firsthours", filter=anonymous)
        archive.add(ROOT / "installer" / "portable-start.sh", "firsthours/start.sh", filter=anonymous)
    return path


def write_checksums(files: Iterable[Path], out: Path) -> None:
    lines = (f"{hashlib.sha256(file.read_bytes()).hexdigest()}  {file.name}\n" for file in files)
    (out / "SHA256SUMS").write_text("".join(lines), encoding="utf-8", newline="\n")


def main() -> None:
    shutil.rmtree(DIST, ignore_errors=True)
    WORK.mkdir(exist_ok=True)
    if sys.platform == "win32":
        windows.write_icon(ICON)
        packages = [windows.build_installer(freeze(), ICON, DIST)]
    else:
        frozen = freeze()
        packages = [build_portable(frozen, DIST)]
        if shutil.which("dpkg-deb"):
            packages.append(linux.build_deb(frozen, DIST))
    write_checksums(packages, DIST)
    for package in packages:
        print(f"{package}  {package.stat().st_size / 1e6:.0f} MB")


if __name__ == "__main__":
    main()

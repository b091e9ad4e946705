"""Reading and saving whole files. A save either completes or leaves the old file as it was."""

import errno
import glob
import os
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from core.incident.limits import MEGABYTE, MOST_FILE_BYTES
from core.incident.tables import InputError

_WINDOWS_LOCKS = (32, 33)  # sharing and lock violations
_ABANDONED_AFTER = 600  # seconds, for a temporary file that a killed save left behind
_CLOSE_IT = "it is open in another program, such as Excel. Close it there, or save under another name"


class SaveError(OSError):
    """A file could not be saved. Its text is a sentence for the user."""


def read_file(path: Path) -> bytes:
    """Raises InputError with the cause."""
    try:
        with open(path, "rb") as file:
            data = file.read(MOST_FILE_BYTES + 1)
    except FileNotFoundError:
        raise InputError(f"{path} was not found.") from None
    except OSError as error:
        cause = "it is a folder, not a file" if os.path.isdir(path) else error.strerror
        raise InputError(f"{path} can't be read: {cause}.") from None
    check_size(path, data)
    if not data:
        raise InputError(f"{path.name} is empty (0 bytes). Its copy or download may have failed.")
    return data


def check_size(path: Path, data: bytes) -> None:
    if len(data) > MOST_FILE_BYTES:
        raise InputError(f"{path.name} is too large: the limit is {MOST_FILE_BYTES // MEGABYTE} MB.")


def write_atomically(path: str | os.PathLike[str], data: bytes, keep_previous: bool = False) -> None:
    """`keep_previous` leaves what was there as NAME.previous.xlsx. Raises SaveError with the cause."""
    path = Path(path)
    with save_errors(path):
        if path.exists() and not path.is_file():  # a pipe or device is written to, never replaced
            path.write_bytes(data)
            return
        target = Path(os.path.realpath(path))
        exists = target.exists()
        if exists:
            _check_replaceable(target)
        _remove_abandoned(target)
        old = target.read_bytes() if exists and keep_previous else data
        with _staged(target, data) as staged:
            if old != data:  # first, so that the old version always has a name that its owner can see
                with _staged(target, old) as copy:
                    _keep(copy, target)
            _replace(staged, target)
        _sync_folder(target.parent)


@contextmanager
def save_errors(path: Path) -> Iterator[None]:
    """Turns what the system says about a failed save into a sentence."""
    try:
        yield
    except SaveError:
        raise
    except InputError as error:
        raise SaveError(f"{path.name} was not saved. {error}") from error
    except OSError as error:
        raise _refusal(path, _cause(path, error)) from error


def _refusal(path: Path, cause: str) -> SaveError:
    return SaveError(f"{path.name} was not saved: {cause}.")


def _cause(path: Path, error: OSError) -> str:
    if error.errno in (errno.ENOSPC, errno.EFBIG, getattr(errno, "EDQUOT", errno.ENOSPC)):
        return "the disk is full. Free some space, or save to another drive"
    if getattr(error, "winerror", None) in _WINDOWS_LOCKS or error.errno in (errno.EBUSY, errno.ETXTBSY):
        return _CLOSE_IT
    if error.errno in (errno.ENOENT, errno.ENOTDIR):
        return f"the folder {path.parent} does not exist"
    if os.path.isdir(path):
        return "that is the name of a folder"
    if error.errno == errno.EROFS or isinstance(error, PermissionError):
        making_a_file = str(error.filename).endswith(".tmp") and error.filename2 is None
        if making_a_file or error.errno == errno.EROFS:
            return f"the folder {path.parent} is read-only. Save to another folder"
        return _CLOSE_IT
    return str(error.strerror or error)


def _check_replaceable(path: Path) -> None:
    if not os.access(path, os.W_OK) or not path.stat().st_mode & 0o222:
        raise _refusal(path, "the file is read-only. Save under another name")
    with open(path, "r+b"):  # Windows refuses this while Excel has the file
        pass
    if os.name != "nt":  # elsewhere, a lock is only a file beside it
        for lock in (f"~${path.name}", f".~lock.{path.name}#"):
            if os.path.exists(path.with_name(lock)):
                raise _refusal(path, f"{_CLOSE_IT}. If it is not open, delete the lock file {lock} beside it")


def _temporary_prefix(path: Path) -> str:
    return f".{path.name[:40]}.firsthours-"


@contextmanager
def _staged(path: Path, data: bytes) -> Iterator[Path]:
    """A file beside `path` with all the data on disk. It is removed unless it was moved."""
    temporary = path.with_name(f"{_temporary_prefix(path)}{os.urandom(4).hex()}.tmp")
    try:
        with open(temporary, "xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        with suppress(OSError):  # it may be new, and some drives have no permissions
            shutil.copymode(path, temporary)
        yield temporary
    finally:
        with suppress(OSError):
            temporary.unlink()


def _replace(source: Path, target: Path) -> None:
    for pause in (0.05, 0.2):  # a virus scanner or indexer holds a new file for a moment
        try:
            return os.replace(source, target)
        except PermissionError:
            time.sleep(pause)
    os.replace(source, target)


def _keep(copy: Path, path: Path) -> None:
    """The save goes on, even if an earlier previous version is open in Excel and can't be replaced."""
    for label in ("previous", time.strftime("previous-%Y%m%d-%H%M%S")):
        with suppress(OSError):
            return _replace(copy, path.with_name(f"{path.stem}.{label}{path.suffix}"))


def _remove_abandoned(path: Path) -> None:
    with suppress(OSError):
        for temporary in path.parent.glob(f"{glob.escape(_temporary_prefix(path))}*.tmp"):
            if time.time() - temporary.stat().st_mtime > _ABANDONED_AFTER:
                temporary.unlink()


def _sync_folder(folder: Path) -> None:
    """So that the new name survives a power cut. Windows neither needs nor allows it."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)

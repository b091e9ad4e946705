"""What has been worked out from maps, kept on disk so that it opens again at once.

Everything here can be made again, so a file that is damaged or can't be written is passed over.
"""

import hashlib
import io
import json
import os
import sys
import zipfile
from contextlib import suppress
from pathlib import Path

import numpy as np

from core.roads.geometry import Lines
from core.roads.streets import StreetMap
from core.roads.times import RoadTimes

_VERSION = 1  # raise it with any change to what is read, or to how routes are found
_MOST_FILES = {".npz": 8, ".json": 40}
_LAYERS = ("roads", "scenery", "landmarks")
_DAMAGED = (OSError, LookupError, TypeError, ValueError, EOFError, RuntimeError, zipfile.BadZipFile)


def folder() -> Path:
    if chosen := os.environ.get("FIRSTHOURS_HOME"):
        return Path(chosen) / "maps"
    variable, usual = {"win32": ("LOCALAPPDATA", "AppData/Local"), "darwin": ("", "Library/Caches")}.get(
        sys.platform, ("XDG_CACHE_HOME", ".cache")
    )
    return Path(os.environ.get(variable) or Path.home() / usual) / "firsthours" / "maps"


def load_streets(key: object) -> StreetMap | None:
    with suppress(*_DAMAGED), np.load(io.BytesIO(_read(key, ".npz"))) as stored:
        about = json.loads(stored["about"].tobytes())
        roads, scenery, landmarks = (
            Lines(stored[f"{n} points"], stored[f"{n} starts"], stored[f"{n} kind"], tuple(about[n]))
            for n in _LAYERS
        )
        return StreetMap(roads, stored["nodes"], stored["traits"], scenery, landmarks, about["made_up"])
    return None


def save_streets(key: object, streets: StreetMap) -> None:
    about = {"made_up": streets.made_up} | {layer: getattr(streets, layer).names for layer in _LAYERS}
    arrays = {
        f"{layer} {part}": getattr(getattr(streets, layer), part)
        for layer in _LAYERS
        for part in ("points", "starts", "kind")
    }
    data, text = io.BytesIO(), np.frombuffer(json.dumps(about).encode(), np.uint8)
    np.savez(data, about=text, nodes=streets.nodes, traits=streets.traits, **arrays)
    _write(key, ".npz", data.getvalue())


def load_times(key: object) -> tuple[RoadTimes, ...] | None:
    with suppress(*_DAMAGED):
        return tuple(map(RoadTimes.from_json, json.loads(_read(key, ".json"))))
    return None


def save_times(key: object, tables: tuple[RoadTimes, ...]) -> None:
    _write(key, ".json", json.dumps([table.to_json() for table in tables]).encode())


def _path(key: object, suffix: str) -> Path:
    return folder() / (hashlib.sha256(ascii((_VERSION, key)).encode()).hexdigest()[:32] + suffix)


def _read(key: object, suffix: str) -> bytes:
    path = _path(key, suffix)
    data = path.read_bytes()
    with suppress(OSError):
        os.utime(path)  # those that were used last are kept
    return data


def _write(key: object, suffix: str, data: bytes) -> None:
    with suppress(OSError, RuntimeError):
        path = _path(key, suffix)
        path.parent.mkdir(parents=True, exist_ok=True)
        staged = path.with_stem(f"{path.stem}-{os.getpid()}")
        staged.write_bytes(data)
        staged.replace(path)
        kept = sorted(path.parent.glob(f"*{suffix}"), key=lambda file: -file.stat().st_mtime)
        for old in kept[_MOST_FILES[suffix] :]:
            old.unlink()

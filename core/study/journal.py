"""The study's finished solves, a JSON object a line, from which it resumes."""

import json
import os
from dataclasses import asdict
from pathlib import Path

from core import VERSION
from core.incident.tables import InputError
from core.study.trials import Figures, Trial

FORMAT = 1


def read_journal(path: Path) -> dict[Trial, Figures]:
    """A line that a crash cut short is passed over, so its solve is made again."""
    done: dict[Trial, Figures] = {}
    for line in path.read_bytes().splitlines() if path.exists() else ():
        try:
            entry = json.loads(line)
            if entry["format"] > FORMAT:
                raise InputError(
                    f"{path} holds a study made by First Hours {entry['version']}, which {VERSION} can't "
                    "read. Choose another folder, or upgrade."
                )
            done[Trial(**entry["trial"])] = dict(entry["figures"])
        except (ValueError, KeyError, TypeError):
            continue
    return done


def add_to_journal(path: Path, trial: Trial, figures: Figures) -> None:
    entry = {"format": FORMAT, "version": VERSION, "trial": asdict(trial), "figures": figures}
    with path.open("a+b") as file:
        file.seek(max(0, file.tell() - 1))
        torn = file.read(1) not in (b"", b"\n")
        file.write(b"\n" * torn + json.dumps(entry).encode() + b"\n")
        file.flush()
        os.fsync(file.fileno())

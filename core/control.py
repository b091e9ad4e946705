"""How long work reports its progress and learns that it must end."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any


@dataclass(frozen=True)
class Progress:
    message: str
    fraction: float | None = None  # of the work done, where that is known
    plan: Any = None  # a checked Plan that takes the place of any reported before


class Interrupted(Exception):
    """Stop was pressed or the time ran out."""


@dataclass(frozen=True)
class Control:
    """Every long function takes one as its `control` argument. The default reports to nobody."""

    report: Callable[[Progress], None] = lambda progress: None
    stop_requested: Callable[[], bool] = lambda: False
    started: float = field(default_factory=time.monotonic)
    deadline: float = math.inf

    def elapsed(self) -> float:
        return time.monotonic() - self.started

    def remaining(self) -> float:
        return self.deadline - time.monotonic()

    def must_end(self) -> bool:
        return self.remaining() <= 0 or self.stop_requested()

    def check(self) -> None:
        if self.must_end():
            raise Interrupted

    def limited_to(self, seconds: float) -> "Control":
        """The same control, for work that is to be over that long after it started.

        The deadline is a little earlier, as the step under way must end and its plan be checked.
        """
        winding_down = min(seconds / 10, 1)
        return replace(self, deadline=min(self.deadline, self.started + seconds - winding_down))

    def part(self) -> "Control":
        """For one solve among many: it stops with this one, has its own clock, and reports nothing."""
        return Control(stop_requested=self.stop_requested, deadline=self.deadline)

"""Standard streams that can be written to, whatever started the program."""

import io
import os
import sys


def mend_standard_streams() -> None:
    """A windowed program has none, and a pipe's default encoding may lack the letters of a name."""
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if stream is None:
            setattr(sys, name, open(os.devnull, "w", encoding="utf-8"))  # noqa: SIM115
        elif isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(
                encoding=stream.encoding if stream.isatty() else "utf-8", errors="backslashreplace"
            )

"""The entry point: the window, or a subcommand. Each is loaded only when it is asked for."""

import argparse
import gc
import os
import sys
import time
import warnings
from collections.abc import Sequence
from importlib import import_module
from importlib.util import LazyLoader, find_spec, module_from_spec
from pathlib import Path
from typing import Any

from core import DISCLAIMER, VERSION, stragglers
from core.control import Interrupted
from core.streams import mend_standard_streams

_STARTED = time.monotonic()  # a solve's time limit counts from here when the program is run for it
_COMMANDS = ("solve", "check", "template", "import", "advance", "travel", "generate", "study")


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command line, and give its exit code: 0, 2 for bad input, or 1 for anything else."""
    if getattr(sys, "frozen", False):
        import multiprocessing

        # Ending a worker leaves Pyomo's locks to the resource tracker, which frees them but warns.
        warnings.filterwarnings("ignore", "resource_tracker")
        multiprocessing.freeze_support()
    # The solver runs its own threads on small arrays, and BLAS's would only compete with them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    mend_standard_streams()
    if arguments is not None:
        return _run(list(arguments), time.monotonic())
    if sys.argv[1:2] == ["solve"]:
        _load_quickly()
    code = _run(sys.argv[1:], _STARTED)
    stragglers.exit_if_any_left(code)
    return code


def _load_quickly() -> None:
    """Loading its libraries is nearly half of a small solve."""
    gc.set_threshold(200_000)  # it makes many objects and next to no garbage
    import numpy as np

    # SciPy looks at all of NumPy's names. That would load its wrapper of Fortran, which nothing here uses.
    if "numpy.f2py" not in sys.modules and (spec := find_spec("numpy.f2py")) and spec.loader:
        spec.loader = LazyLoader(spec.loader)
        np.f2py = sys.modules[spec.name] = module_from_spec(spec)
        spec.loader.exec_module(np.f2py)


def _run(arguments: list[str], started: float) -> int:
    from core.incident.tables import InputError  # loads NumPy, which reads the number of threads

    try:
        options = _parse(arguments)
        options.started, options.write_pdf, options.write_figures = started, _write_pdf, _write_figures
        return int(options.run(options))
    except InputError as error:
        print(error, file=sys.stderr)
        return 2
    except OSError as error:
        print(error, file=sys.stderr)
        return 1
    except MemoryError:
        print(
            "There is not enough memory. Close other programs, or split the incident by district.",
            file=sys.stderr,
        )
        return 1
    except (KeyboardInterrupt, Interrupted):
        print("Interrupted.", file=sys.stderr)
        return 1


def _parse(arguments: list[str]) -> argparse.Namespace:
    first = arguments[0] if arguments else ""
    if len(arguments) <= 1 and not first.startswith("-") and first not in _COMMANDS:
        path = Path(first) if first else None
        if path is None or path.suffix or path.exists():  # anything else is more likely a mistyped command
            return argparse.Namespace(run=_window, path=path)
    parser = argparse.ArgumentParser(
        prog="firsthours",
        usage="%(prog)s [INCIDENT.xlsx]\n       %(prog)s COMMAND ...",
        description="Plan search and rescue and field treatment. With no command, open the window.",
        epilog=DISCLAIMER,
    )
    parser.add_argument("--version", action="version", version=f"First Hours {VERSION}")
    parser.add_argument(
        "--self-test",
        dest="run",
        action="store_const",
        const=_self_test,
        default=_window,
        help="solve the example, draw the charts and write each export",
    )
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", prog="firsthours")
    needed = [first] if first in _COMMANDS else () if first in ("--version", "--self-test") else _COMMANDS
    for command in needed:
        module = "importing" if command == "import" else command
        import_module(f"core.commands.{module}").register(commands)
    parser.set_defaults(path=None)
    return parser.parse_args(arguments)


def _window(options: argparse.Namespace) -> int:
    from gui.app import run

    return run(options.path)


def _self_test(_: argparse.Namespace) -> int:
    from gui.self_test import run

    return run()


def _write_pdf(*arguments: Any) -> list[str]:
    """Printing needs Qt, which `core` may not import."""
    from gui.printing.pdf import write_orders_pdf

    return write_orders_pdf(*arguments)


def _write_figures(*arguments: Any) -> list[str]:
    from gui.sensitivity.figures import write_figures

    return write_figures(*arguments)


if __name__ == "__main__":
    sys.exit(main())

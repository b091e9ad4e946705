"""Reading and checking a workbook, beside openpyxl only listing its cells. Imports are included.

python -m tests.benchmarks.reading INCIDENT.xlsx...
"""

import subprocess
import sys

_READERS = {
    "read and check": "from core.exchange.workbook import read_workbook;"
    "from core.incident.validation import checked; checked(read_workbook(path))",
    "openpyxl": "from openpyxl import load_workbook;"
    "[list(sheet.values) for sheet in load_workbook(path, read_only=True, data_only=True)]",
}


def cpu_seconds(code, path):
    """The best of five fresh processes."""
    script = (
        f"from time import process_time as now; path = {path!r}; start = now(); {code}; print(now() - start)"
    )
    return min(float(subprocess.check_output([sys.executable, "-c", script])) for _ in range(5))


if __name__ == "__main__":
    for path in sys.argv[1:]:
        ours, plain = (cpu_seconds(code, path) for code in _READERS.values())
        print(f"{path}: read and check {ours:.3f} s, openpyxl {plain:.3f} s, ratio {ours / plain:.2f}")

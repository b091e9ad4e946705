"""If one of these fails, Pyomo has changed a private attribute: mend core/model/pyomo_internals.py."""

import re
import subprocess
import sys
from pathlib import Path

from pyomo.core import ConcreteModel, NonNegativeReals, Var

from core.model.pyomo_internals import has_own_bounds

ROOT = Path(__file__).parents[2]


def test_bounds_by_rule_are_told_from_bounds_by_domain():
    model = ConcreteModel()
    model.alike, model.own = Var(range(3), within=NonNegativeReals), Var(range(3), bounds=lambda _, k: (0, k))
    assert (has_own_bounds(model.alike), has_own_bounds(model.own)) == (False, True)


def test_pyomo_is_kept_from_importing_all_of_scipy():
    program = "import sys, core.model.matrix; sys.exit('scipy.stats' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", program], cwd=ROOT).returncode == 0


def test_no_other_module_reaches_into_pyomo():
    private = re.compile(r"(?<!self)\._[a-z]|attr\(\w+, \"_")
    users = (path for path in ROOT.glob("core/**/*.py") if "from pyomo" in path.read_text(encoding="utf-8"))
    assert [path.name for path in users if private.search(path.read_text(encoding="utf-8"))] == [
        "pyomo_internals.py"
    ]

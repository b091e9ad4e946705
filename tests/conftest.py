import atexit
import os
import shutil
import sys
import tempfile
from pathlib import Path

import pytest
from hypothesis import settings

from core.rehearsal import rehearse
from core.solve import search

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
if sys.platform == "win32":  # the offscreen platform finds no fonts there by itself
    os.environ.setdefault("QT_QPA_FONTDIR", os.path.join(os.environ["WINDIR"], "Fonts"))
settings.register_profile("quick", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("quick")


@pytest.fixture(scope="session")
def shared():
    """The folder of reference cases and public data that may lie beside the project."""
    folder = Path(__file__).parents[2] / "shared"
    if not folder.is_dir():
        pytest.skip("the reference cases in ../shared are absent")
    return folder


def pytest_configure():
    def fail(error):
        raise error

    os.environ["FIRSTHOURS_HOME"] = home = tempfile.mkdtemp(prefix="firsthours-")
    atexit.register(shutil.rmtree, home, ignore_errors=True)
    rehearse._MOST_PAIRS = 4  # few days, but for the tests of the rehearsal itself
    search.cause_of_failure, search._cause = search._cause, fail  # so that no fault hides behind a plan

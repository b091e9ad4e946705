import pytest

from core.incident.validation import to_document
from tests.plans import rehearsed


@pytest.fixture
def show(window, qapp):
    """Turns to a view and paints it, with a given plan or else the one worked by hand."""

    def show(kind, plan=None):
        if plan or not window.workspace.plan:
            plan = plan or rehearsed()
            window.workspace.adopt(to_document(plan.incident), plan=plan, modified=False)
        view = window.findChild(kind)
        window.show_view(view)
        qapp.processEvents()
        view.grab()
        return view

    return show

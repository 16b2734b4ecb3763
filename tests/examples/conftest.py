import importlib
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.fixture
def example(monkeypatch):
    """Imports an example by name, finding its neighbours as it does when it is run."""
    monkeypatch.syspath_prepend(EXAMPLES)
    return importlib.import_module

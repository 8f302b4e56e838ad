import os
import sys
import tempfile
from collections import Counter
from pathlib import Path
from zlib import crc32

import pytest
from hypothesis import HealthCheck, settings

CHECKOUT = Path(__file__).parents[1]

# Kernels under test check their bounds. numba's cache notices neither that flag nor an edit to a
# kernel's helper file, so each state of a model's source gets a cache folder of its own.
os.environ["NUMBA_BOUNDSCHECK"] = "1"
_sources = b"".join(path.read_bytes() for path in sorted(CHECKOUT.glob("models/**/*.py")))
os.environ.setdefault(
    "NUMBA_CACHE_DIR",
    str(Path(tempfile.gettempdir(), f"seedsweep-tests-{os.getuid()}-{crc32(_sources):08x}")),
)

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    seen = Counter()
    for item in items:
        if item.get_closest_marker("many_cases"):
            if seen[item.function] % 4:
                item.add_marker("thorough")
            seen[item.function] += 1


@pytest.fixture
def new_workspace(tmp_path, monkeypatch):
    """Makes projects, each with a space in its path. Undoes what building one does to this process."""
    from tests.workspace import Workspace

    monkeypatch.setattr(sys, "path", list(sys.path))
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setenv("NUMBA_CACHE_DIR", os.environ["NUMBA_CACHE_DIR"])
    made = []

    def make():
        made.append(Workspace(tmp_path / f"my project {len(made)}"))
        return made[-1]

    yield make
    for each in made:
        each.forget_modules()


@pytest.fixture
def workspace(new_workspace):
    return new_workspace()

import gc
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

ROOT = Path(__file__).resolve().parent.parent

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_collection_finish():
    """The collector would otherwise go through all the collected tests again and again."""
    gc.freeze()
    gc.set_threshold(20_000)


@pytest.fixture(scope="session")
def real():
    """The folder of files from real projects, which are not part of this one."""
    folder = ROOT.parent / "shared" / "real"
    if not folder.is_dir():
        pytest.skip("the real files are absent")
    return folder


@pytest.fixture(scope="session")
def cases():
    """The folder of conformance cases, with its `fsd` and `files`."""
    return ROOT / "tests" / "conformance"

import gc
import os
import sys
import tempfile

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")

gc.set_threshold(100_000)  # or a twentieth of the time goes on looking for garbage among modules

# No test may touch the projects or the cache of whoever runs it.
_HOME = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
os.environ["LOCOPT_HOME"] = _HOME.name


@pytest.fixture(autouse=True)
def main_module_kept(monkeypatch):
    """Streamlit's AppTest leaves its script as `__main__`, which a later test's new process would run."""
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])

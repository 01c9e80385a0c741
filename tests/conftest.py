import os
import tempfile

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

# No test may touch the projects or the cache of whoever runs it.
_HOME = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
os.environ["LOCOPT_HOME"] = _HOME.name

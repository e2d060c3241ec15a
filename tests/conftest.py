import json
from pathlib import Path

import pytest
from detect_command import detect, record  # noqa: F401
from hypothesis import HealthCheck, settings

# The first call of a kernel compiles it, so no example has a deadline.
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=40,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def reference():
    """ADD and PFA from an implementation that shares no code with this one."""
    return json.loads((Path(__file__).parent / "reference.json").read_text(encoding="utf-8"))

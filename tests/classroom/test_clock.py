from types import SimpleNamespace

import pytest

from qcd.classroom import clock


@pytest.mark.parametrize(
    ("passed", "computed", "counted"),
    [(10, 10, 10), (40, 10, 10), (50, 0, 10)],
    ids=["idle machine", "busy machine", "sleeping code"],
)
def test_what_counts_against_the_limit(monkeypatch, passed, computed, counted):
    times = SimpleNamespace(user=0, system=0, wall=1000)
    monkeypatch.setattr(clock, "time", SimpleNamespace(monotonic=lambda: times.wall))
    monkeypatch.setattr(clock.psutil, "Process", lambda _: SimpleNamespace(cpu_times=lambda: times))
    watch = clock.Clock()
    watch.follow(1)
    times.user, times.wall = computed, 1000 + passed
    assert watch.read() == watch.read() == pytest.approx(counted)

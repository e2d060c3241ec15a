import os
import threading
from types import SimpleNamespace

import pytest

from qcd.companion.classroom import clock, kernel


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


@pytest.mark.skipif(os.name != "posix", reason="the launcher here is a shell script")
def test_the_clock_reads_python_and_not_its_launcher(tmp_path, monkeypatch):
    """In a virtual environment on Windows, python.exe only starts Python and waits."""

    def with_launcher(folder, make=kernel.make_environment):
        python, variables = make(folder)
        launcher = folder / "launcher"
        launcher.write_text(f'#!/bin/sh\ntrap : INT\n"{python}" "$@"\nexit\n', encoding="utf-8")
        launcher.chmod(0o755)
        return launcher, variables

    monkeypatch.setattr(kernel, "make_environment", with_launcher)
    monkeypatch.setattr(clock, "WAITING_RATE", 0)
    running = kernel.Kernel(tmp_path, 0.2, threading.Event())
    try:
        running.start("import time", [], {}, {})
        busy = "end = time.process_time() + 3\nwhile time.process_time() < end: pass"
        assert running.run(busy) == kernel.Failure("was stopped after 0.2 seconds")
    finally:
        running.close()

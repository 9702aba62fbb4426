"""What a management system leans on over a long run: alarms, recovery and steady memory."""

import itertools
import math
import random
import time
from collections.abc import Iterator

from .. import networks
from ..bench import Bench, BenchError
from ..client import load
from ..figure import Figure, at_most, p99, under
from ..server import resume, serve, serve_busy
from ..subscriber import Subscriber, hear
from .live import create_and_delete

SUBSCRIBERS, FAULTS = 100, 100
HOUR_S = 3600
CYCLES, CHURNERS = 100_000, 16


def subscribers(bench: Bench) -> Iterator[Figure]:
    """From the reply to a link's failure to its alarm at 100 subscribers, paced at half the top speed."""
    link, draw, took = "/v1/mo/link=trunk0-trunk1", random.Random(1), []
    with serve_busy(bench) as server:
        manager, listeners = server.connect(), [Subscriber(server.connect()) for _ in range(SUBSCRIBERS)]
        for _ in range(FAULTS // 20 if bench.quick else FAULTS):
            time.sleep(draw.uniform(0.01, 0.03))
            manager.call("POST", f"{link}/actions/fail")
            took += hear(listeners, b"lossOfSignal", b"alarmRaised")
            manager.call("POST", f"{link}/actions/repair")
            hear(listeners, b"lossOfSignal", b"alarmCleared")
    yield Figure("alarm heard, 99th percentile", p99(took) * 1e3, "ms", under(20))


def resume_after_an_hour(bench: Bench) -> Iterator[Figure]:
    """Resuming a server that was killed after a simulated hour, at 0.1% load and full speed."""
    with serve(bench, networks.idle_metro(), "--paused") as server:
        client = server.connect()
        client.call("PATCH", "/v1/clock", {"mode": "free"})
        while client.call("GET", "/v1/clock")[0]["time_s"] < bench.simulated(HOUR_S):
            time.sleep(0.05)
        acknowledged_s = client.call("PATCH", "/v1/mo/link=trunk0-trunk1", {"weight": 2})[0]["time_s"]
    started = time.perf_counter()
    with resume(bench, server, "--paused") as resumed:
        link, _ = resumed.connect().call("GET", "/v1/mo/link=trunk0-trunk1")
        took = time.perf_counter() - started
    if link["time_s"] < acknowledged_s or link["attributes"]["weight"] != 2:
        raise BenchError("the resumed run has lost an acknowledged command")
    yield Figure("simulated time recovered", link["time_s"], "s")
    yield Figure("from the start of the process to its first reply", took, "s", under(10))


def churn(bench: Bench) -> Iterator[Figure]:
    """Resident memory as connections are created and deleted, paced at half the top speed."""
    cycles = CYCLES // 100 if bench.quick else CYCLES
    scripts = [create_and_delete(i) for i in range(CHURNERS)]
    with serve_busy(bench) as server:
        clients = [server.connect() for _ in scripts]

        def after(count: int) -> float:
            load(clients, [itertools.islice(each, 2 * (count // CHURNERS)) for each in scripts], math.inf)
            return server.resident_mib()

        # The first fifth fills the log of event reports and the database's cache, which are bounded.
        early, late = after(cycles // 5), after(cycles - cycles // 5)
    yield Figure(f"after {cycles // 5:,} cycles", early, "MiB")
    yield Figure(f"after {cycles:,} cycles", late, "MiB")
    yield Figure("growth", (late / early - 1) * 100, "%", at_most(10))

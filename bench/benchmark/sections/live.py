"""The metro network behind the management API, paced to the wall clock."""

import itertools
import json
import random
import time
from collections.abc import Iterator

from .. import networks
from ..bench import Bench
from ..client import Request, load
from ..figure import Figure, at_least, at_most, p99, under
from ..server import half_speed, serve, serve_busy

SECONDS = 10
CLIENTS = 8
READERS = 16


def pacing(bench: Bench) -> Iterator[Figure]:
    """Lag and reply times when paced at half the top speed."""
    speed, draw = half_speed(bench), random.Random(1)
    lags, seen_lags, reads, changes = [], [], [], []
    with serve_busy(bench, "--paused") as server:
        client, started = server.connect(), time.perf_counter()

        def at_random() -> None:
            """Keeps requests from falling in step with the pacer's slices."""
            time.sleep(draw.uniform(0, 0.004))

        client.call("PATCH", "/v1/clock", {"mode": "paced"})
        for turn in itertools.count():
            at_random()
            clock, _ = client.call("GET", "/v1/clock")
            elapsed = time.perf_counter() - started
            lags.append(clock["lag_s"])
            seen_lags.append(elapsed - clock["time_s"] / speed)
            at_random()
            reads.append(client.call("GET", "/v1/mo/connection=t0-t15")[1])
            if turn % 4 == 0:
                at_random()
                changes.append(client.call("PATCH", "/v1/mo/link=trunk0-trunk1", {"weight": turn + 2})[1])
            if elapsed > bench.watched(SECONDS):
                break
    yield Figure("speed, against real time", speed, "x")
    yield Figure("lag as reported, 99th percentile", p99(lags) * 1e3, "ms", under(10))
    yield Figure("lag by the client's own clock, 99th percentile", p99(seen_lags) * 1e3, "ms")
    yield Figure("lag written off", clock["slipped_s"], "s", at_most(0))
    yield Figure("reply to a read, 99th percentile", p99(reads) * 1e3, "ms", under(20))
    yield Figure("reply to a journalled command, 99th percentile", p99(changes) * 1e3, "ms", under(20))


def idle(bench: Bench) -> Iterator[Figure]:
    """The share of one core that an idle network takes, in real time."""
    for name, scenario in [
        ("no connections", networks.metro() | {"connection": []}),
        ("240 connections at 0.1% load", networks.idle_metro()),
    ]:
        with serve(bench, scenario) as server:
            server.connect().call("GET", "/v1/clock")
            cpu_s, started = server.cpu_s(), time.perf_counter()
            time.sleep(bench.watched(SECONDS))
            share = (server.cpu_s() - cpu_s) / (time.perf_counter() - started)
        yield Figure(name, share * 100, "%", under(5))


def create_and_delete(client: int) -> Iterator[Request]:
    ends = {"from": f"t{client}", "to": f"t{networks.TERMINALS - 1 - client}"}
    traffic = {
        "source": {"kind": "cbr", "rate": "1000cps"},
        "contract": {"category": "cbr", "pcr": "1000cps"},
    }
    body = json.dumps(ends | traffic).encode()
    for serial in itertools.count():
        path = f"/v1/mo/connection=client{client}-{serial}"
        yield Request("PUT", path, body, 201)
        yield Request("DELETE", path)


def _under_load(bench: Bench, scripts: list[Iterator[Request]]) -> tuple[list[float], float, float]:
    """Each reply's time, the wall time of them all, and the share of its pace that the run kept."""
    with serve_busy(bench) as server:
        clients = [server.connect() for _ in scripts]
        before, started = clients[0].call("GET", "/v1/clock")[0], time.perf_counter()
        took = load(clients, scripts, bench.watched(SECONDS))
        after, wall_s = clients[0].call("GET", "/v1/clock")[0], time.perf_counter() - started
    return took, wall_s, (after["time_s"] - before["time_s"]) / wall_s / after["speed"]


def readers(bench: Bench) -> Iterator[Figure]:
    """Sixteen keep-alive clients each read a connection, paced at half the top speed."""
    paths = [f"/v1/mo/connection=t{i}-t{(i + 7) % networks.TERMINALS}" for i in range(READERS)]
    took, wall_s, pace = _under_load(bench, [itertools.repeat(Request("GET", path)) for path in paths])
    yield Figure("reads", len(took) / wall_s, "/s", at_least(5000))
    yield Figure("reply, 99th percentile", p99(took) * 1e3, "ms", under(20))
    yield Figure("pace kept meanwhile", pace * 100, "%", at_least(99))


def commands(bench: Bench) -> Iterator[Figure]:
    """Eight keep-alive clients create and delete connections, paced at half the top speed."""
    took, wall_s, pace = _under_load(bench, [create_and_delete(i) for i in range(CLIENTS)])
    yield Figure("commands: creations plus deletions", len(took) / wall_s, "/s", at_least(1000))
    yield Figure("connections both created and deleted", len(took) / 2 / wall_s, "/s")
    yield Figure("reply, 99th percentile", p99(took) * 1e3, "ms")
    yield Figure("pace kept meanwhile", pace * 100, "%", at_least(99))

"""Large networks, and how cost and memory grow on the way to them."""

from collections.abc import Iterator
from typing import NamedTuple

from .. import batch, networks
from ..batch import ONE_THREAD
from ..bench import Bench, BenchError
from ..figure import Figure, at_most, under

SWITCHES, CONNECTIONS = 200, 100_000
SECONDS = 0.5  # with all the switches: 150 million cell-hops


class Cost(NamedTuple):
    start_s: float
    ns_per_hop: float
    mib: float


def _measure(bench: Bench, switches: int, connections: int) -> Cost:
    """The start is a whole run of a microsecond, and is not part of the cost of a cell-hop."""
    seconds = bench.simulated(SECONDS) * SWITCHES / switches
    network = networks.large(switches, connections // 20 if bench.quick else connections)
    start_s = batch.run(bench, network | {"duration": "1us"}, *ONE_THREAD).wall_s
    outcome, mib = batch.run_and_weigh(bench, network | {"duration": f"{seconds:.6f}s"}, *ONE_THREAD)
    if outcome.summary["totals"]["clr"] > 0.01 and not bench.quick:
        raise BenchError("the network is overloaded, so its costs do not compare")
    hops = networks.delivered_hops(network, outcome.summary)
    return Cost(start_s, (outcome.wall_s - start_s) / hops * 1e9, mib)


def scale(bench: Bench) -> Iterator[Figure]:
    """200 switches and 100,000 connections, and a tenth of each, on one thread; one run apiece."""
    metro = networks.lasting(networks.metro(), bench.simulated(4))
    [reference] = bench.best(lambda: batch.run(bench, metro, *ONE_THREAD))
    whole = _measure(bench, SWITCHES, CONNECTIONS)
    yield Figure("to load, start, stop and report", whole.start_s, "s", under(5))
    yield Figure("peak memory", whole.mib, "MiB", under(1024))
    yield Figure("a cell-hop", whole.ns_per_hop, "ns")
    ratio = whole.ns_per_hop / batch.ns_per_hop(metro, reference)
    yield Figure("cost, against the metro network", ratio, "x", at_most(4))

    tenth = _measure(bench, SWITCHES // 10, CONNECTIONS // 10)
    yield Figure("a cell-hop, 20 switches and 10,000 connections", tenth.ns_per_hop, "ns")
    yield Figure("peak memory of the same", tenth.mib, "MiB")
    for name, switches, connections in [
        ("connections", SWITCHES // 10, CONNECTIONS),
        ("switches", SWITCHES, CONNECTIONS // 10),
    ]:
        grown = _measure(bench, switches, connections)
        yield Figure(f"cost at ten times the {name}", grown.ns_per_hop / tenth.ns_per_hop, "x", at_most(2))
        yield Figure(f"memory at ten times the {name}", grown.mib / tenth.mib, "x", at_most(10))

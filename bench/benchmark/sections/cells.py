"""Batch runs of the metro network at cell level, with all statistics on and the database written."""

from collections.abc import Iterator

from .. import batch, networks, ns3
from ..bench import Bench, BenchError, Json, UnavailableError
from ..figure import Figure, at_least, at_most, under, within

SECONDS = 8
NS3_SECONDS = 0.15  # about as much wall time
ONE_THREAD = ("--threads", "1")


def _metro(bench: Bench) -> Json:
    return networks.lasting(networks.metro(), bench.simulated(SECONDS))


def versus_ns3(bench: Bench) -> Iterator[Figure]:
    """One thread against ns-3, on 38 links of 150 Mb/s with the access links half loaded."""
    program, scenario = ns3.build(bench), _metro(bench)
    theirs, ours = bench.best(
        lambda: ns3.run_metro(program, NS3_SECONDS / 10 if bench.quick else NS3_SECONDS),
        lambda: batch.run(bench, scenario, *ONE_THREAD),
    )
    their_cost, cost = theirs.wall_s / theirs.summary["cell_hops"] * 1e9, batch.ns_per_hop(scenario, ours)
    their_delay, delay = theirs.summary["delay_mean_s"], ours.summary["totals"]["delay_mean_s"]
    yield Figure("a cell-hop in ns-3", their_cost, "ns")
    yield Figure("a cell-hop in atmsim", cost, "ns")
    yield Figure("speed, against real time", ours.summary["time_s"] / ours.wall_s, "x")
    yield Figure("speed, against ns-3", their_cost / cost, "x", at_least(40))
    yield Figure("mean delay", delay * 1e6, "us")
    yield Figure("mean delay, against ns-3's", (delay / their_delay - 1) * 100, "%", within(1))


def versus_baseline(bench: Bench) -> Iterator[Figure]:
    """The same network against an earlier atmsim."""
    if bench.baseline is None:
        raise UnavailableError("name the earlier binary with --baseline")
    scenario = _metro(bench)
    before, now = bench.best(
        lambda: batch.run(bench, scenario, *ONE_THREAD, binary=bench.baseline),
        lambda: batch.run(bench, scenario, *ONE_THREAD),
    )
    ratio = batch.ns_per_hop(scenario, now) / batch.ns_per_hop(scenario, before)
    yield Figure("extra cost of a cell-hop", (ratio - 1) * 100, "%", at_most(5))


def threads(bench: Bench) -> Iterator[Figure]:
    """Two threads against one."""
    scenario = _metro(bench)
    one, two = bench.best(
        lambda: batch.run(bench, scenario, *ONE_THREAD), lambda: batch.run(bench, scenario, "--threads", "2")
    )
    if one.summary["digest"] != two.summary["digest"]:
        raise BenchError("one thread and two give different digests")
    yield Figure("a cell-hop on one thread", batch.ns_per_hop(scenario, one), "ns")
    yield Figure("a cell-hop on two threads", batch.ns_per_hop(scenario, two), "ns")
    yield Figure("speed, against one thread", one.wall_s / two.wall_s, "x", at_least(1.3))


def memory(bench: Bench) -> Iterator[Figure]:
    """Peak resident memory, and whether it grows with the run."""
    seconds = bench.simulated(SECONDS / 2)
    short = batch.peak_mib(bench, networks.lasting(networks.metro(), seconds))
    yield Figure(f"over {seconds:g} s", short, "MiB", under(64))
    long = batch.peak_mib(bench, networks.lasting(networks.metro(), seconds * 10, periods=100))
    yield Figure(f"over {seconds * 10:g} s", long, "MiB", under(64))
    yield Figure("growth at ten times the duration", (long / short - 1) * 100, "%", at_most(10))


def classes(bench: Bench) -> Iterator[Figure]:
    """Four classes with every connection policed, against one class and no policing."""
    plain, policed = _metro(bench), networks.lasting(networks.policed_metro(), bench.simulated(SECONDS))
    fifo, priority = bench.best(
        lambda: batch.run(bench, plain, *ONE_THREAD), lambda: batch.run(bench, policed, *ONE_THREAD)
    )
    totals = priority.summary["totals"]
    if totals["received"] < 0.99 * fifo.summary["totals"]["received"]:
        raise BenchError("the policed network carries less traffic, so the costs do not compare")
    fifo_cost, cost = batch.ns_per_hop(plain, fifo), batch.ns_per_hop(policed, priority)
    yield Figure("a cell-hop, FIFO", fifo_cost, "ns")
    yield Figure("a cell-hop, policed and in four classes", cost, "ns")
    yield Figure("cells that policing discards", totals["lost_by"]["upc"] / totals["sent"] * 100, "%")
    yield Figure("cost, against FIFO", cost / fifo_cost, "x", at_most(2))

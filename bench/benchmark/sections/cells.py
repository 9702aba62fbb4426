"""Batch runs of the metro network at cell level, with all statistics on and the database written."""

from collections.abc import Iterator
from pathlib import Path

from .. import batch, networks, ns3
from ..batch import ONE_THREAD
from ..bench import Bench, BenchError, Json, Outcome, UnavailableError
from ..figure import Figure, at_least, at_most, under, within

SECONDS = 8
NS3_SECONDS = 0.15  # about as much wall time


def _metro(bench: Bench) -> Json:
    return networks.lasting(networks.metro(), bench.simulated(SECONDS))


def _run_ns3(bench: Bench, program: Path) -> Outcome:
    return ns3.run_metro(program, NS3_SECONDS / 10 if bench.quick else NS3_SECONDS)


def _ns3_cost(outcome: Outcome) -> float:
    return outcome.wall_s / int(outcome.summary["cell_hops"]) * 1e9


def versus_ns3(bench: Bench) -> Iterator[Figure]:
    """One thread against ns-3, on 38 links of 150 Mb/s with the access links half loaded."""
    program, scenario = ns3.build(bench), _metro(bench)
    theirs, ours = bench.best(
        lambda: _run_ns3(bench, program),
        lambda: batch.run(bench, scenario, *ONE_THREAD),
    )
    their_cost, cost = _ns3_cost(theirs), batch.ns_per_hop(scenario, ours)
    their_delay, delay = theirs.summary["delay_mean_s"], ours.summary["totals"]["delay_mean_s"]
    yield Figure("a cell-hop in ns-3", their_cost, "ns")
    yield Figure("a cell-hop in atmsim", cost, "ns")
    yield Figure("speed, against real time", ours.speed, "x")
    yield Figure("speed, against ns-3", their_cost / cost, "x", at_least(80))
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
    yield Figure("speed, against one thread", one.wall_s / two.wall_s, "x", at_least(1.6))


def national(bench: Bench) -> Iterator[Figure]:
    """Links of 0.5 to 343 km against links of 20 km, on one thread."""
    even, uneven = _metro(bench), networks.lasting(networks.national(), bench.simulated(SECONDS))
    near, far = bench.best(
        lambda: batch.run(bench, even, *ONE_THREAD), lambda: batch.run(bench, uneven, *ONE_THREAD)
    )
    cost = batch.ns_per_hop(uneven, far)
    yield Figure("a cell-hop", cost, "ns")
    yield Figure("cost, against the metro network", cost / batch.ns_per_hop(even, near), "x", at_most(2))


def light(bench: Bench) -> Iterator[Figure]:
    """The metro network at 0.1% load and full speed, on one thread."""
    scenario = networks.lasting(networks.idle_metro(), bench.simulated(SECONDS * 250))
    [outcome] = bench.best(lambda: batch.run(bench, scenario, *ONE_THREAD))
    yield Figure("a cell-hop", batch.ns_per_hop(scenario, outcome), "ns")
    yield Figure("speed, against real time", outcome.speed, "x", at_least(500))


def null_message(bench: Bench) -> Iterator[Figure]:
    """The null-message scheduler on one thread, against ns-3."""
    program, scenario = ns3.build(bench), networks.lasting(networks.metro(), bench.simulated(SECONDS / 2))
    theirs, ours = bench.best(
        lambda: _run_ns3(bench, program),
        lambda: batch.run(bench, scenario, *ONE_THREAD, "--scheduler", "null-message"),
    )
    if ours.summary["digest"] != batch.run(bench, scenario, *ONE_THREAD).summary["digest"]:
        raise BenchError("the null-message and window schedulers give different digests")
    cost = batch.ns_per_hop(scenario, ours)
    yield Figure("a cell-hop", cost, "ns")
    yield Figure("null messages, of all messages", ours.summary["engine"]["null_message_ratio"] * 100, "%")
    yield Figure("speed, against ns-3", _ns3_cost(theirs) / cost, "x", at_least(20))


def duration(bench: Bench) -> Iterator[Figure]:
    """Whether peak memory or the cost of a cell-hop grows with the run, on one thread."""
    costs, sizes = [], []
    for seconds, periods in [(bench.simulated(SECONDS / 2), 10), (bench.simulated(SECONDS * 5), 100)]:
        scenario = networks.lasting(networks.metro(), seconds, periods)
        outcome, mib = batch.run_and_weigh(bench, scenario, *ONE_THREAD)
        costs.append(batch.ns_per_hop(scenario, outcome))
        sizes.append(mib)
        yield Figure(f"a cell-hop, over {seconds:g} s", costs[-1], "ns")
        yield Figure(f"peak memory, over {seconds:g} s", mib, "MiB", under(64))
    yield Figure(
        "growth in cost at ten times the duration", (costs[1] / costs[0] - 1) * 100, "%", at_most(10)
    )
    yield Figure(
        "growth in memory at ten times the duration", (sizes[1] / sizes[0] - 1) * 100, "%", at_most(10)
    )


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

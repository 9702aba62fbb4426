"""Batch runs at call level."""

from collections.abc import Iterator
from functools import partial

from .. import batch, networks
from ..batch import ONE_THREAD
from ..bench import Bench
from ..figure import Figure, at_least, at_most

POLICIES = ["fixed", "random", "alternative", "least-busy", "dar", "reward-inaction", "reward-penalty"]
SECONDS = 2500  # two million calls


def call_level(bench: Bench) -> Iterator[Figure]:
    """Calls offered per second of wall time, on a mesh of five switches."""
    seconds = bench.simulated(SECONDS)
    meshes = [networks.lasting(networks.call_mesh(policy), seconds) for policy in POLICIES]
    outcomes = bench.best(*(partial(batch.run, bench, mesh, *ONE_THREAD) for mesh in meshes))
    for policy, outcome in zip(POLICIES, outcomes, strict=True):
        offered = sum(calls["offered"] for calls in outcome.summary["calls"].values())
        yield Figure(f"calls, {policy} routing", offered / outcome.wall_s, "/s", at_least(1_000_000))

    mesh = networks.call_mesh("alternative")
    _, short = batch.run_and_weigh(bench, networks.lasting(mesh, seconds), *ONE_THREAD)
    _, long = batch.run_and_weigh(bench, networks.lasting(mesh, seconds * 10, periods=100), *ONE_THREAD)
    yield Figure("peak memory", short, "MiB")
    yield Figure("growth at ten times the calls", (long / short - 1) * 100, "%", at_most(10))

"""Runs to a precision."""

import math
import statistics
from collections.abc import Iterator
from functools import partial
from typing import cast

from .. import batch, networks
from ..bench import Bench, BenchError, Json, Outcome
from ..figure import Figure, at_least, at_most, under

SEEDS = 500
TIMED_SEEDS = 20
SERVICE_S = 1e-4
ACCESS_S = 1e-9
UNREACHABLE = "1e-9"  # a precision, so that an estimate lasts until its time limit


def _line(last_cps: int, buffer: int) -> Json:
    return {
        "switch": [{"name": "s", "buffer": buffer}],
        "terminal": [{"name": "a"}, {"name": "b"}],
        "link": [
            {"ends": ["a", "s"], "rate": f"{1 / ACCESS_S:.0f}cps"},
            {"ends": ["s", "b"], "rate": f"{last_cps}cps"},
        ],
    }


def _queue(load: float, buffer: int = 10_000) -> Json:
    source = {"kind": "poisson", "rate": f"{load / SERVICE_S:.0f}cps"}
    flow = {"name": "c", "from": "a", "to": "b", "source": source}
    return _line(round(1 / SERVICE_S), buffer) | {"connection": [flow]}


def _trunk(erlangs: int, circuits: int) -> Json:
    terms = {"arrival": f"{erlangs}/s", "holding": "1s", "contract": {"category": "cbr", "pcr": "100cps"}}
    return _line(100 * circuits, 1) | {
        "level": "call",
        "calls": [{"name": "c", "from": "a", "to": "b", **terms}],
    }


def _delay_s(load: float) -> float:
    """Pollaczek and Khinchine."""
    return ACCESS_S + SERVICE_S * (1 + load / (2 * (1 - load)))


def _loss(load: float, buffer: int) -> float:
    """From the balance of the queue lengths that departing cells leave behind."""
    arrivals = [math.exp(-load) * load**count / math.factorial(count) for count in range(buffer)]
    weights = [1.0]
    for n in range(buffer - 1):
        inflow = arrivals[n] + sum(weights[k] * arrivals[n - k + 1] for k in range(1, n + 1))
        weights.append((weights[n] - inflow) / arrivals[0])
    return 1 - 1 / (1 / sum(weights) + load)


def _blocking(erlangs: int, circuits: int) -> float:
    """Erlang B."""
    terms = [float(erlangs) ** busy / math.factorial(busy) for busy in range(circuits + 1)]
    return terms[-1] / sum(terms)


def _estimate(bench: Bench, scenario: Json, metric: str, workers: int, *flags: str) -> Outcome:
    files = batch.files(bench.folder(), scenario)
    return batch.timed(
        [bench.binary, "estimate", *files, "--metric", metric, "--workers", str(workers), "--json", *flags]
    )


def coverage(bench: Bench) -> Iterator[Figure]:
    """How often a 95% interval, at the default precision, holds the true mean."""
    cases = [
        ("M/D/1 delay, load 0.5", _queue(0.5), "delay:c", _delay_s(0.5)),
        ("M/D/1 delay, load 0.9", _queue(0.9), "delay:c", _delay_s(0.9)),
        ("M/D/1/6 loss, load 0.8", _queue(0.8, 6), "clr:c", _loss(0.8, 6)),
        ("Erlang B, 15 erlangs on 20", _trunk(15, 20), "blocking:c", _blocking(15, 20)),
    ]
    seeds = 5 if bench.quick else SEEDS
    for name, scenario, metric, truth in cases:
        for workers in (1, 2):
            flags = ["--vary", f"seed=1..{seeds}", "--metric", metric, "--workers", str(workers)]
            files = batch.files(bench.folder(), scenario)
            sweep = batch.timed([bench.binary, "sweep", *files, *flags, "--format", "json"])
            rows = cast("list[Json]", sweep.summary)
            if any(row[f"{metric}:status"] != "converged" for row in rows):
                raise BenchError(f"{name}: an estimate has not converged")
            covered = sum(abs(row[metric] - truth) <= row[f"{metric}:half_width"] for row in rows)
            yield Figure(f"{name}, --workers {workers}", 100 * covered / seeds, "%", at_least(92))


def speed(bench: Bench) -> Iterator[Figure]:
    """Estimates: the gain from a second worker, and the cost of the analysis."""
    flags = ["--precision", "0.2" if bench.quick else "0.01", "--seed"]
    turns = [
        [_estimate(bench, _queue(0.9), "delay:c", workers, *flags, str(seed)).wall_s for workers in (1, 2)]
        for seed in range(1, (2 if bench.quick else TIMED_SEEDS) + 1)
    ]
    one, two = (statistics.mean(walls) for walls in zip(*turns, strict=True))
    yield Figure("two workers against one", one / two, "x", at_least(1.8))

    for name, scenario, seconds in [
        ("one queue", _queue(0.9), 2000),
        ("240 connections", networks.metro(), 4),
    ]:
        length = bench.simulated(seconds)
        limits = ["--precision", UNREACHABLE, "--max-time", f"{length}s", "--metric", "clr:total"]
        estimate, run = bench.best(
            partial(_estimate, bench, scenario, "delay:total", 1, *limits),
            partial(batch.run, bench, networks.lasting(scenario, length, periods=1), *batch.ONE_THREAD),
        )
        yield Figure(
            f"cost of the analysis, {name}", (estimate.wall_s / run.wall_s - 1) * 100, "%", under(15)
        )

    def peak_mib(seconds: float) -> float:
        limits = ["--precision", UNREACHABLE, "--max-time", f"{bench.simulated(seconds)}s", "--workers", "2"]
        return batch.run_and_weigh(bench, _queue(0.9), "--metric", "delay:c", *limits, verb="estimate")[1]

    short, long = peak_mib(500), peak_mib(5000)
    yield Figure("peak memory", short, "MiB")
    yield Figure("growth at ten times the observations", (long / short - 1) * 100, "%", at_most(10))

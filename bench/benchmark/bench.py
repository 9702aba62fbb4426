"""What every section is given, and how it takes turns."""

import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

Json = dict[str, Any]


class BenchError(Exception):
    """A measurement could not be taken, or would not mean what it says."""


class UnavailableError(Exception):
    """A section needs something that is not here."""


class Outcome(NamedTuple):
    """A finished process: the JSON that it printed, and the wall time of all of it."""

    summary: Json
    wall_s: float

    @property
    def speed(self) -> float:
        """In simulated seconds per second."""
        return float(self.summary["time_s"]) / self.wall_s


@dataclass(frozen=True)
class Bench:
    binary: Path
    baseline: Path | None
    scratch: Path
    cache: Path
    rounds: int
    quick: bool

    def simulated(self, seconds: float) -> float:
        """The length of a batch run."""
        return seconds / 100 if self.quick else seconds

    def watched(self, seconds: float) -> float:
        """The wall time for which a server is measured."""
        return seconds / 10 if self.quick else seconds

    def folder(self) -> Path:
        """An empty folder, so that each run has a database of its own."""
        return Path(tempfile.mkdtemp(dir=self.scratch))

    def best(self, *contenders: Callable[[], Outcome]) -> list[Outcome]:
        """The fastest outcome of each. They take turns, so a slow spell of the machine falls on all."""
        rounds = [[contender() for contender in contenders] for _ in range(self.rounds)]
        return [min(turns, key=lambda outcome: outcome.wall_s) for turns in zip(*rounds, strict=True)]

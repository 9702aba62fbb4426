"""A measured figure and its target."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple


class Target(NamedTuple):
    text: str
    is_met_by: Callable[[float], bool]


def at_least(limit: float) -> Target:
    return Target(f">= {limit:,}", lambda value: value >= limit)


def at_most(limit: float) -> Target:
    return Target(f"<= {limit:,}", lambda value: value <= limit)


def under(limit: float) -> Target:
    return Target(f"< {limit:,}", lambda value: value < limit)


def within(limit: float) -> Target:
    return Target(f"within {limit:,}", lambda value: abs(value) <= limit)


class Figure(NamedTuple):
    name: str
    value: float
    unit: str
    target: Target | None = None

    @property
    def missed(self) -> bool:
        return self.target is not None and not self.target.is_met_by(self.value)

    def line(self, judged: bool) -> str:
        value = f"{self.value:,.0f}" if abs(self.value) >= 1000 else f"{self.value:.2f}"
        target = f"{self.target.text} {self.unit}" if self.target else ""
        verdict = ("MISSED" if self.missed else "met") if self.target and judged else ""
        return f"  {self.name:50}{value:>11} {self.unit:5}{target:19}{verdict}".rstrip()


def p99(samples: Sequence[float]) -> float:
    """By nearest rank, so it is always one of the samples."""
    return sorted(samples)[math.ceil(0.99 * len(samples)) - 1]

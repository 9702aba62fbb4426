"""The sections, in the order in which they run.

A section is a function that takes the `Bench` and yields `Figure`s; its docstring is its heading.
To add one, write it beside its kin and list it here.
"""

from collections.abc import Callable, Iterator

from ..bench import Bench
from ..figure import Figure
from . import calls, cells, live

SECTIONS: dict[str, Callable[[Bench], Iterator[Figure]]] = {
    "ns3": cells.versus_ns3,
    "baseline": cells.versus_baseline,
    "threads": cells.threads,
    "memory": cells.memory,
    "classes": cells.classes,
    "calls": calls.call_level,
    "pacing": live.pacing,
    "idle": live.idle,
    "commands": live.commands,
}

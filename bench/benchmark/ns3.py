"""Builds the ns-3 model, and runs the metro network in it."""

import hashlib
import subprocess
from pathlib import Path

from . import batch, networks
from .bench import Bench, Outcome, UnavailableError

SOURCE = Path(__file__).with_name("ns3_cells.cc")
LIBRARIES = ["-lns3-core", "-lns3-network", "-lns3-point-to-point"]
INSTALL = "apt-get install g++ libns3-dev libgsl-dev libsqlite3-dev"


def build(bench: Bench) -> Path:
    program = bench.cache / f"ns3-{hashlib.sha256(SOURCE.read_bytes()).hexdigest()[:12]}"
    if not program.exists():
        fresh = bench.folder() / "ns3"
        command: batch.Command = ["g++", "-O2", "-std=c++17", SOURCE, "-o", fresh, *LIBRARIES]
        try:
            subprocess.run(command, capture_output=True, text=True, check=True)
        except FileNotFoundError as error:
            raise UnavailableError(f"there is no g++; on Debian, {INSTALL}") from error
        except subprocess.CalledProcessError as error:
            cause = next((line for line in error.stderr.splitlines() if "error" in line), error)
            raise UnavailableError(f"cannot build the ns-3 model ({cause}); on Debian, {INSTALL}") from error
        fresh.rename(program)
    return program


def run_metro(program: Path, seconds: float) -> Outcome:
    metro = networks.metro()
    buffer = {node["name"]: node["buffer"] for node in metro["switch"] + metro["terminal"]}
    number = {name: i for i, name in enumerate(sorted(buffer))}
    line = [networks.LINK_BITS_PER_S, networks.LINK_DELAY_US / 1e6]
    rows = [[seconds, len(number), len(metro["link"]), len(metro["connection"])]]
    for a, b in (link["ends"] for link in metro["link"]):
        rows.append([number[a], number[b], *line, buffer[a], buffer[b]])
    for route in (connection["route"] for connection in metro["connection"]):
        rows.append([networks.HALF_LOAD_CPS, len(route), *(number[node] for node in route)])
    return batch.timed([program], "\n".join(" ".join(map(str, row)) for row in rows))

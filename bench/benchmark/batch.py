"""Whole runs of a program: their results, wall time and memory."""

import json
import os
import resource
import subprocess
import time
from pathlib import Path

from . import networks
from .bench import Bench, BenchError, Json, Outcome

Command = list[str | Path]


def timed(command: Command, stdin: str = "") -> Outcome:
    started = time.perf_counter()
    done = subprocess.run(command, input=stdin, capture_output=True, text=True, check=False)
    wall_s = time.perf_counter() - started
    if done.returncode:
        raise BenchError(f"{command[0]} ended with status {done.returncode}: {done.stderr[-600:].strip()}")
    return Outcome(json.loads(done.stdout), wall_s)


def files(folder: Path, scenario: Json) -> Command:
    """The arguments that name a scenario and a new database."""
    (folder / "net.toml").write_text(networks.toml(scenario))
    return [folder / "net.toml", "--db", folder / "net.db"]


def run(bench: Bench, scenario: Json, *flags: str, binary: Path | None = None) -> Outcome:
    return timed([binary or bench.binary, "run", *files(bench.folder(), scenario), "--json", *flags])


def ns_per_hop(scenario: Json, outcome: Outcome) -> float:
    return outcome.wall_s / networks.delivered_hops(scenario, outcome.summary) * 1e9


def peak_mib(bench: Bench, scenario: Json) -> float:
    """The greatest resident size of one run."""
    folder = bench.folder()
    with (folder / "log").open("w") as log:
        command: Command = [bench.binary, "run", *files(folder, scenario), "--json"]
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=log)
    sampled_kib = 0
    while not (ended := os.wait4(process.pid, os.WNOHANG))[0]:
        for line in Path(f"/proc/{process.pid}/status").read_text().splitlines():
            if line.startswith("VmHWM:"):
                sampled_kib = int(line.split()[1])
        time.sleep(0.002)
    process.returncode = os.waitstatus_to_exitcode(ended[1])
    if process.returncode:
        raise BenchError(f"the run ended with status {process.returncode}: {(folder / 'log').read_text()}")
    # A child inherits its parent's high-water mark, so the kernel's exact figure counts only above ours.
    exact_kib = ended[2].ru_maxrss
    return (
        exact_kib if exact_kib > resource.getrusage(resource.RUSAGE_SELF).ru_maxrss else sampled_kib
    ) / 1024

"""A live atmsim on loopback."""

import contextlib
import functools
import os
import select
import subprocess
from collections.abc import Iterator
from pathlib import Path

from . import batch, networks
from .bench import Bench, BenchError, Json
from .client import PATIENCE_S, Client


class Server:
    def __init__(self, pid: int, port: int, folder: Path, cleanup: contextlib.ExitStack) -> None:
        self.pid, self.port, self.folder, self.cleanup = pid, port, folder, cleanup

    def connect(self) -> Client:
        client = Client(self.port)
        self.cleanup.callback(client.socket.close)
        return client

    def cpu_s(self) -> float:
        """User and system time so far, of all threads."""
        fields = Path(f"/proc/{self.pid}/stat").read_text().rpartition(")")[2].split()
        return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")

    def resident_mib(self) -> float:
        return batch.status_kib(self.pid, "VmRSS") / 1024


def serve(bench: Bench, scenario: Json, *flags: str) -> contextlib.AbstractContextManager[Server]:
    """A server that is killed, with no warning, when the block ends."""
    folder = bench.folder()
    return _start(folder, [bench.binary, "serve", *batch.files(folder, scenario), *flags])


def resume(bench: Bench, dead: Server, *flags: str) -> contextlib.AbstractContextManager[Server]:
    return _start(dead.folder, [bench.binary, "serve", "--resume", "--db", dead.folder / "net.db", *flags])


@contextlib.contextmanager
def _start(folder: Path, command: batch.Command) -> Iterator[Server]:
    command = [*command, "--listen", "127.0.0.1:0"]
    environment = {name: value for name, value in os.environ.items() if name != "ATMSIM_TOKEN"}
    with contextlib.ExitStack() as cleanup:
        log = cleanup.enter_context((folder / "log").open("w"))
        process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=log, text=True, env=environment)
        cleanup.enter_context(process)
        cleanup.callback(process.kill)
        assert process.stdout
        greeting = process.stdout.readline() if select.select([process.stdout], [], [], PATIENCE_S)[0] else ""
        if not greeting.startswith("listening on "):
            raise BenchError(f"the server did not start: {(folder / 'log').read_text()[-600:].strip()}")
        yield Server(process.pid, int(greeting.rpartition(":")[2]), folder, cleanup)


@functools.cache
def half_speed(bench: Bench) -> float:
    """Half the speed at which one thread runs the metro network, in simulated seconds per second."""
    scenario = networks.lasting(networks.metro(), bench.simulated(4))
    [top] = bench.best(lambda: batch.run(bench, scenario, *batch.ONE_THREAD))
    return bench.simulated(4) / top.wall_s / 2


def serve_busy(bench: Bench, *flags: str) -> contextlib.AbstractContextManager[Server]:
    """The metro network at half its top speed."""
    return serve(bench, networks.metro(), *batch.ONE_THREAD, "--speed", str(half_speed(bench)), *flags)

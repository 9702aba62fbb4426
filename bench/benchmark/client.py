"""A lean HTTP client on bare sockets, which leaves the cores to the server that it measures."""

import json
import selectors
import socket
import time
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from .bench import BenchError, Json

PATIENCE_S = 30


class Request(NamedTuple):
    method: str
    path: str
    body: bytes = b""
    status: int = 200  # any other ends the measurement


class Client:
    """One keep-alive connection, with one request under way at a time."""

    def __init__(self, port: int) -> None:
        self.socket = socket.create_connection(("127.0.0.1", port), PATIENCE_S)
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.request = Request("GET", "/")
        self.sent_at = 0.0
        self.received = b""

    def send(self, request: Request) -> None:
        self.request, self.received, self.sent_at = request, b"", time.perf_counter()
        head = f"{request.method} {request.path} HTTP/1.1\r\nHost: localhost\r\n"
        self.socket.sendall(f"{head}Content-Length: {len(request.body)}\r\n\r\n".encode() + request.body)

    def receive(self) -> bytes | None:
        """Reads once, and gives the reply's body if that completes it."""
        if not (octets := self.socket.recv(65536)):
            raise BenchError("the server closed the connection")
        self.received += octets
        head, blank, body = self.received.partition(b"\r\n\r\n")
        if not blank or len(body) < int(head.lower().partition(b"content-length:")[2].split(None, 1)[0]):
            return None
        if (status := int(head[9:12])) != self.request.status:
            raise BenchError(f"{self.request.method} {self.request.path}: {status} {body.decode().strip()}")
        return body

    def call(self, method: str, path: str, body: Json | None = None) -> tuple[Json, float]:
        """The reply, and the seconds that it took."""
        self.send(Request(method, path, b"" if body is None else json.dumps(body).encode()))
        while (reply := self.receive()) is None:
            pass
        took = time.perf_counter() - self.sent_at
        return json.loads(reply), took


def load(clients: Sequence[Client], scripts: Sequence[Iterator[Request]], seconds: float) -> list[float]:
    """Each client sends its script's next request as soon as it has a reply, until the script or the time
    ends. Gives every reply's time."""
    took, end = [], time.perf_counter() + seconds
    with selectors.DefaultSelector() as selector:
        for client, script in zip(clients, scripts, strict=True):
            selector.register(client.socket, selectors.EVENT_READ, (client, script))
            client.send(next(script))
        while selector.get_map():
            if not (ready := selector.select(PATIENCE_S)):
                raise BenchError(f"no reply for {PATIENCE_S} s")
            for client, script in (key.data for key, _ in ready):
                if client.receive() is None:
                    continue
                now = time.perf_counter()
                took.append(now - client.sent_at)
                if now < end and (request := next(script, None)):
                    client.send(request)
                else:
                    selector.unregister(client.socket)
    return took

"""Listeners to a server's event reports."""

import selectors
import time
from collections.abc import Sequence

from .bench import BenchError
from .client import PATIENCE_S, Client, Request


class Subscriber:
    def __init__(self, client: Client) -> None:
        client.send(Request("GET", "/v1/events"))
        self.socket, self.unread = client.socket, b""
        while b"\r\n\r\n" not in self.unread:
            self.read()
        if not self.unread.startswith(b"HTTP/1.1 200"):
            raise BenchError(f"GET /v1/events: {self.unread.decode().strip()}")

    def read(self) -> None:
        if not (octets := self.socket.recv(1 << 20)):
            raise BenchError("the server closed an event stream")
        self.unread += octets

    def has_heard(self, words: Sequence[bytes]) -> bool:
        """Passes over whole reports, up to the first that has all the words."""
        while True:
            report, blank, rest = self.unread.partition(b"\n\n")
            if not blank:
                return False
            self.unread = rest
            if all(word in report for word in words):
                return True


def hear(subscribers: Sequence[Subscriber], *words: bytes) -> list[float]:
    """The seconds from now until each has read a report with all these words."""
    started, took = time.perf_counter(), []
    with selectors.DefaultSelector() as selector:
        for subscriber in subscribers:
            if subscriber.has_heard(words):
                took.append(time.perf_counter() - started)
            else:
                selector.register(subscriber.socket, selectors.EVENT_READ, subscriber)
        while selector.get_map():
            if not (ready := selector.select(PATIENCE_S)):
                raise BenchError(f"no report of {b' '.join(words).decode()} for {PATIENCE_S} s")
            for subscriber in (key.data for key, _ in ready):
                subscriber.read()
                if subscriber.has_heard(words):
                    took.append(time.perf_counter() - started)
                    selector.unregister(subscriber.socket)
    return took

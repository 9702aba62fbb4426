#!/usr/bin/env python3
"""A manager that closes the loop: it hears a threshold alarm, reroutes, and sees the loss stop.

Run it against `atmsim serve congestion.toml`. It needs only Python's standard library.
"""

import argparse
import http.client
import itertools
import json
import os
import sys
from collections import deque
from collections.abc import Iterator
from typing import Any
from urllib.parse import quote, urlsplit

Json = dict[str, Any]


class ManagementError(Exception):
    pass


class Agent:
    """The management API of one server."""

    def __init__(self, url: str, token: str | None) -> None:
        parts = urlsplit(url)
        if parts.scheme != "http" or not parts.hostname:
            raise ManagementError("the URL must be http://HOST:PORT")
        self.address = parts.netloc
        self.headers = {"Content-Type": "application/json"}
        if token:
            self.headers["Authorization"] = f"Bearer {token.strip()}"

    def send(self, method: str, path: str, body: Json | None = None) -> http.client.HTTPResponse:
        connection = http.client.HTTPConnection(self.address)
        connection.request(method, path, None if body is None else json.dumps(body), self.headers)
        reply = connection.getresponse()
        if reply.status >= 300:
            raise ManagementError(f"{method} {path}: {json.load(reply)['detail']}")
        return reply

    def call(self, method: str, path: str, body: Json | None = None) -> Json:
        with self.send(method, path, body) as reply:
            document: Json = json.load(reply)
        return document

    def get(self, dn: str) -> Json:
        return self.call("GET", f"/v1/mo/{quote(dn, safe='/=')}")

    def set(self, dn: str, attributes: Json) -> Json:
        return self.call("PATCH", f"/v1/mo/{quote(dn, safe='/=')}", attributes)

    def listed(self, path: str | None, key: str) -> Iterator[Json]:
        """The items of every page."""
        while path:
            page = self.call("GET", path)
            yield from page[key]
            path = page.get("next")

    def events(self) -> Iterator[Json]:
        """Subscribes at once, so nothing that happens after this call is missed."""
        stream = self.send("GET", "/v1/events")
        return (json.loads(line.removeprefix(b"data:")) for line in stream if line.startswith(b"data:"))


def first(items: Iterator[Json], wanted: str) -> Json:
    for item in items:
        return item
    raise ManagementError(f"the server stopped before {wanted}")


def await_alarm(agent: Agent, events: Iterator[Json]) -> Json:
    """A connection's threshold alarm, whether it stands already or is yet to come."""
    raised = (event["alarm"] for event in events if event.get("type") == "alarmRaised")
    alarms = itertools.chain(agent.listed("/v1/alarms", "alarms"), raised)
    crossed = (alarm for alarm in alarms if alarm["probable_cause"] == "thresholdCrossed")
    return first((alarm for alarm in crossed if alarm["dn"].startswith("connection=")), "an alarm")


def worst_link(agent: Agent, connection: Json) -> str:
    """The link whose output buffer has lost most, among those that leave the connection's switches."""

    def lost(hop: tuple[str, str]) -> int:
        return int(agent.get("switch={}/port={}".format(*hop))["counters"]["lost"])

    hops: list[tuple[str, str]] = list(zip(connection["route"][1:-1], connection["links"][1:], strict=True))
    return max(hops, key=lost)[1]


def detour(agent: Agent, connection: Json, avoided: str) -> list[str]:
    """The route of fewest working links that does without one of them."""
    usable = quote("(&(operational_state=enabled)(administrative_state=unlocked))")
    links = agent.listed(f"/v1/mo?scope=first-level&class=link&filter={usable}", "objects")
    switches = agent.listed("/v1/mo?scope=first-level&class=switch", "objects")
    unvisited = {switch["attributes"]["name"] for switch in switches} | {connection["to"]}
    neighbours: dict[str, list[str]] = {}
    for link in links:
        if link["attributes"]["name"] != avoided:
            for here, there in itertools.permutations(link["attributes"]["ends"]):
                neighbours.setdefault(here, []).append(there)

    routes: deque[list[str]] = deque([[connection["from"]]])
    while routes:
        route = routes.popleft()
        if route[-1] == connection["to"]:
            return route
        for node in neighbours.get(route[-1], []):
            if node in unvisited:
                unvisited.remove(node)
                routes.append([*route, node])
    raise ManagementError(f"there is no way round {avoided}")


def report(time_s: float, text: str) -> None:
    print(f"{time_s:8.3f} s  {text}", flush=True)


def manage(agent: Agent) -> None:
    events = agent.events()
    alarm = await_alarm(agent, events)
    dn = alarm["dn"]
    report(alarm["raised_s"], f"alarm on {dn}: {alarm['detail']}")
    agent.call("POST", f"/v1/alarms/{alarm['id']}/actions/acknowledge")

    connection = agent.get(dn)["attributes"]
    congested = worst_link(agent, connection)
    route = detour(agent, connection, congested)
    moved = agent.set(dn, {"route": route})
    report(moved["time_s"], f"moved it off {congested}, to {' - '.join(route)}")

    cleared = (event for event in events if event.get("type") == "alarmCleared")
    clearing = first((event for event in cleared if event["alarm"]["id"] == alarm["id"]), "it cleared")
    report(clearing["time_s"], "the alarm has cleared")

    # Two ends of period enclose a whole period after the first reading.
    before = agent.get(dn)
    ends = (e for e in events if e.get("type") == "periodEnd" and e["time_s"] > before["time_s"])
    first(itertools.islice(ends, 1, None), "another period ended")
    after = agent.get(dn)
    received, lost = (after["counters"][key] - before["counters"][key] for key in ("received", "lost"))
    report(after["time_s"], f"since then, {received} cells received and {lost} lost")
    if lost or not received:
        raise ManagementError("the loss has not stopped")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, epilog="ATMSIM_TOKEN is the bearer token, if any.")
    parser.add_argument("--url", default=os.environ.get("ATMSIM_URL", "http://127.0.0.1:8080"))
    try:
        manage(Agent(parser.parse_args().url, os.environ.get("ATMSIM_TOKEN")))
    except (ManagementError, OSError, http.client.HTTPException, json.JSONDecodeError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    return 0


if __name__ == "__main__":
    sys.exit(main())

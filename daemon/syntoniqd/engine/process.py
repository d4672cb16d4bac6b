"""The score engine's process: a performance, the ring that it feeds, and the line to the daemon."""

from __future__ import annotations

import socket
import sys
import time
from dataclasses import replace

from syntoniqd.audio.ring import Ring
from syntoniqd.engine import orders
from syntoniqd.engine.feed import Feed
from syntoniqd.engine.performance import Performance
from syntoniqd.processes.parent import Parent
from syntoniqd.processes.priority import real_time_priority

_SHORTEST_REST_SECONDS, _LONGEST_REST_SECONDS = 0.002, 0.1
_BULLETIN_SECONDS = 0.04
_FADE_OUT_SECONDS = 0.15


class Engine:
    def __init__(self, parent: Parent, ring: Ring, opening: orders.Open) -> None:
        self._parent = parent
        self._feed = Feed(ring, opening.device, parent.send if opening.recording else None)
        self._performance: Performance | None = None
        self._orders_taken = 1
        self._told = orders.Bulletin(0, orders.Position(), [], 0)
        self._told_at = 0.0

    def run(self) -> None:
        while not isinstance(order := self._parent.receive(self._rest()), orders.Quit):
            self._parent.beat()
            if order is not None:
                self._obey(order)
                self._orders_taken += 1
            if self._performance:
                self._performance.tend()
            self._feed.step(self._performance)
            self._report()
        self._fade_out()

    def _rest(self) -> float:
        rest = self._feed.rest
        return rest and min(max(rest, _SHORTEST_REST_SECONDS), _LONGEST_REST_SECONDS)

    def _obey(self, order: orders.Open | orders.Begin | orders.Steering) -> None:
        if isinstance(order, orders.Open):
            self._feed.device = order.device
        elif isinstance(order, orders.Begin):
            self._performance = Performance(order, self._feed.device.rate, "real-time")
        elif self._performance:
            self._performance.obey(order)

    def _fade_out(self) -> None:
        if self._performance:
            self._performance.fade_out(_FADE_OUT_SECONDS)
            heard = _FADE_OUT_SECONDS + self._feed.lookahead + self._feed.device.latency
            deadline = time.monotonic() + heard + 0.05
            while time.monotonic() < deadline:
                self._feed.step(self._performance)
                time.sleep(self._rest())
        self._parent.flush()

    def _report(self) -> None:
        performance, feed = self._performance, self._feed
        tidings = performance.tidings if performance else []
        done = self._orders_taken - (len(performance.deferred) if performance else 0)
        urgent = tidings or done != self._told.orders_done
        if not urgent and time.monotonic() - self._told_at < _BULLETIN_SECONDS:
            return
        self._told_at, position = time.monotonic(), orders.Position()
        if performance:
            position = replace(performance.position(), lead=feed.lookahead + feed.device.latency)
        if urgent or position != self._told.position:
            told = [
                orders.Underrun(feed.grow()) if isinstance(tiding, orders.Underrun) else tiding
                for tiding in tidings
            ]
            tidings.clear()
            self._told = orders.Bulletin(done, position, told, feed.lookahead)
            self._parent.send(self._told)


def main(line: socket.socket, ring: int) -> None:
    sys.setswitchinterval(0.001)
    with real_time_priority(2):
        parent = Parent(line)
        while (opening := parent.receive(0.1)) is None:
            parent.beat()
        if isinstance(opening, orders.Open):
            Engine(parent, Ring(ring), opening).run()

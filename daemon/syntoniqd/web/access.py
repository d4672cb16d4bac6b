"""Decides which requests the web server answers: those from this machine, or with the secret."""

from __future__ import annotations

import asyncio
import re
import secrets
import time

from aiohttp import web

_LETTERS = "abcdefghijkmnpqrstuvwxyz23456789"
"""The letters of a secret, without those that are easily mistaken for another."""
_SECRET_LETTERS = 20
_SECONDS_A_GUESS = 1
_FREE_GUESSES = 5
_LONGEST_WAIT_SECONDS = 5


class Access:
    """Decides which web requests to accept: those from live view pages opened on this machine."""

    prefix = ""
    """What every path begins with."""
    # Any port, since a tunnel may arrive from another.
    _host = re.compile(r"(127\.0\.0\.1|localhost)(:[0-9]{1,5})?")
    _wrong_host = "The live view answers only to 127.0.0.1 and localhost.\n"

    async def check(self, request: web.Request) -> None:
        """Refuse a foreign Host or Origin, since any site can point its name at this machine."""
        host = request.headers.get("Host", "")
        origin = f"http://{host}"
        if not self._host.fullmatch(host) or request.headers.get("Origin", origin) != origin:
            raise web.HTTPForbidden(text=self._wrong_host)


class SecretAccess(Access):
    """Accepts only the web requests that have the secret in their URL's path.

    The secret is not kept in a cookie, since a browser would send that to other servers too.
    """

    _wrong_host = "The live view answers only to the address that 'syntoniqd share' printed.\n"

    def __init__(self, address: str) -> None:
        self._host = re.compile(rf"{re.escape(address)}(:[0-9]{{1,5}})?")
        self.prefix = "/" + "".join(secrets.choice(_LETTERS) for _ in range(_SECRET_LETTERS))
        self._admitted: set[str | None] = set()
        self._turns = Turns()

    async def check(self, request: web.Request) -> None:
        await super().check(request)
        offered = "/".join(request.rel_url.raw_path.split("/")[:2]).encode(errors="replace")
        is_right, device = secrets.compare_digest(offered, self.prefix.encode()), request.remote
        if is_right and device in self._admitted:
            return
        # A right guess waits its turn too, or a guesser would need to wait for no answer.
        if (wait := self._turns.take(device, time.monotonic())) is None:
            raise web.HTTPTooManyRequests(text="Too many wrong addresses. Try again shortly.\n")
        await asyncio.sleep(wait)
        if not is_right:
            raise web.HTTPForbidden(text="Open the address that 'syntoniqd share' printed last.\n")
        self._admitted.add(device)


class Turns:
    """Limits the rate of guesses at the secret, with a separate queue for each device."""

    def __init__(self) -> None:
        self._busy_until: dict[str | None, float] = {}

    def take(self, device: str | None, now: float) -> float | None:
        """Queue a device's guess, and return the seconds to wait, or None if its queue is full."""
        self._busy_until = {d: until for d, until in self._busy_until.items() if until > now}
        until = self._busy_until.get(device, now) + _SECONDS_A_GUESS
        wait = max(0, until - now - _FREE_GUESSES * _SECONDS_A_GUESS)
        if wait > _LONGEST_WAIT_SECONDS:
            return None
        self._busy_until[device] = until
        return wait

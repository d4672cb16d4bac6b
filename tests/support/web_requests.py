"""Requests to the live view's server, made without a browser."""

import asyncio
import contextlib
import http.client
import itertools
import json
import threading
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import urlsplit

import aiohttp

from tests.support.waiting import wait_for

UPGRADE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "c3ludG9uaXFkIHRlc3RzIQ==",
}


def origin_of(address):
    return f"http://{urlsplit(address).netloc}"


@contextlib.contextmanager
def get(address, path, *, device="127.0.0.1", **headers):
    """The answer, of which no more than the heading is read."""
    server = urlsplit(address).netloc
    connection = http.client.HTTPConnection(server, timeout=30, source_address=(device, 0))
    with contextlib.closing(connection):
        connection.request("GET", path, headers=headers)
        yield connection.getresponse()


def answer(address, path, **options):
    with get(address, path, **options) as response:
        return response.status


def run(coroutine):
    """Playwright's event loop may have this thread."""
    with ThreadPoolExecutor() as pool:
        return pool.submit(asyncio.run, coroutine).result()


class Tab:
    """`with Tab(address) as tab:` holds the page's socket open, and keeps all that it is sent."""

    def __init__(self, address):
        self.received, self._address, self._tickets = [], address, itertools.count(1)
        self._loop = asyncio.new_event_loop()

    def __enter__(self):
        threading.Thread(target=self._loop.run_forever, daemon=True).start()
        self._call(self._open())
        return self

    def __exit__(self, *_):
        self._call(self._http.close())
        self._loop.call_soon_threadsafe(self._loop.stop)

    def send(self, command, **arguments):
        """Returns the ticket, without waiting."""
        ticket = next(self._tickets)
        self.say("command", command, arguments, ticket)
        return ticket

    def say(self, *message):
        self._call(self._socket.send_json(message))

    def reply(self, ticket):
        return wait_for(lambda: self.last("reply", ticket=ticket), f"the reply to {ticket}")

    def ask(self, command, **arguments):
        return self.reply(self.send(command, **arguments))

    def last(self, kind, **wanted):
        wanted = {"type": kind, **wanted}.items()
        return next((m for m in reversed(self.received) if m.items() >= wanted), None)

    def _call(self, coroutine):
        return asyncio.run_coroutine_threadsafe(coroutine, self._loop).result(30)

    async def _open(self):
        self._http, socket = aiohttp.ClientSession(), f"{self._address.rstrip('/')}/socket"
        self._socket = await self._http.ws_connect(socket, origin=origin_of(self._address))
        self._reading = asyncio.create_task(self._read())

    async def _read(self):
        async for message in self._socket:
            if isinstance(message.data, str):
                self.received.append(message.json())


def refusals(address, *requests):
    async def ask():
        async with aiohttp.ClientSession() as http:
            socket = f"{address.rstrip('/')}/socket"
            page = await http.ws_connect(socket, origin=origin_of(address))
            for request in requests:
                await page.send_str(request if isinstance(request, str) else json.dumps(request))
            said = []
            while len(said) < len(requests):
                message = await page.receive(30)
                if isinstance(message.data, str) and message.json().get("level") == "warning":
                    said.append(message.json()["text"])
            return said

    return run(ask())

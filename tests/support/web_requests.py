"""Requests to the live view's server, made without a browser."""

import asyncio
import contextlib
import http.client
import json
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import urlsplit

import aiohttp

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

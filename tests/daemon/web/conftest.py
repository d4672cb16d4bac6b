"""One daemon, one browser and one page serve most of these tests."""

import socket

import pytest
from playwright.sync_api import expect

from tests.support.browser import SONG, mark, open_browser, open_studio


@pytest.fixture(scope="package")
def taken_port():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        yield taken.getsockname()[1]


@pytest.fixture(scope="package")
def studio(tmp_path_factory, taken_port):
    with open_studio(tmp_path_factory.mktemp("studio"), taken_port) as studio:
        yield studio


@pytest.fixture(scope="package")
def context():
    with open_browser() as browser:
        yield browser.new_context(
            viewport={"width": 1280, "height": 720},
            has_touch=True,
            permissions=["clipboard-read", "clipboard-write"],
        )


@pytest.fixture(scope="package")
def tab(studio, context):
    page = context.new_page()
    page.faults = []
    page.on("pageerror", lambda error: page.faults.append(error))
    page.on("console", lambda line: line.type == "error" and page.faults.append(line.text))
    page.goto(studio.address)
    return page


@pytest.fixture
def page(studio, tab):
    studio.load(SONG)
    expect(mark(tab, "coda")).to_be_visible()
    yield tab
    assert not tab.faults

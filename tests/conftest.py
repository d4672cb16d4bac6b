import gc
import tempfile
from contextlib import ExitStack
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from syntoniqd.processes.spawn import start_fork_server
from tests.support.jack_server import JackServer
from tests.support.rehearsal import Rehearsal
from tests.support.scores import project

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


def pytest_collection_finish():
    """Freezes what is loaded, since a full garbage collection holds up the emulated devices."""
    gc.freeze()


@pytest.fixture(autouse=True, scope="session")
def fork_server():
    """With what the tests' own children load, so that each of them need not."""
    start_fork_server("syntoniqd.rendering.process", "syntoniqd.exporting.process", "ctcsound")


def only_folder_in(parent):
    """A folder with no neighbours, since syntoniqd looks for scores in those too."""
    (folder := Path(parent, "own")).mkdir()
    return folder


@pytest.fixture
def tmp_path(tmp_path):
    return only_folder_in(tmp_path)


@pytest.fixture(scope="session")
def homes(tmp_path_factory):
    return tmp_path_factory.mktemp("homes")


@pytest.fixture(autouse=True)
def private_home(homes, monkeypatch):
    """No test meets the settings, state, daemon, cards or sound servers of whoever runs it."""
    home = only_folder_in(tempfile.mkdtemp(prefix="", dir=homes))
    monkeypatch.setenv("XDG_CONFIG_HOME", str(home / "config"))
    monkeypatch.setenv("XDG_STATE_HOME", str(home / "state"))
    monkeypatch.setenv("SYNTONIQD_SOCKET", str(home / "socket"))
    monkeypatch.setenv("JACK_DEFAULT_SERVER", "syntoniqd-test-absent")
    monkeypatch.setenv("JACK_NO_START_SERVER", "1")
    monkeypatch.setenv("PULSE_SERVER", f"unix:{home}/absent")
    monkeypatch.setenv("PIPEWIRE_RUNTIME_DIR", str(home))
    (home.parent / "alsa.conf").touch()
    monkeypatch.setenv("ALSA_CONFIG_PATH", str(home.parent / "alsa.conf"))
    monkeypatch.delenv("NOTIFY_SOCKET", raising=False)
    monkeypatch.chdir(home)
    return home


@pytest.fixture
def jack_server(private_home, monkeypatch, request):
    """A JACK server of this test's own, which its processes find by default."""
    with JackServer(patient=getattr(request, "param", "") == "patient") as server:
        monkeypatch.setenv("JACK_DEFAULT_SERVER", server.name)
        yield server


@pytest.fixture
def rehearse(tmp_path):
    """Starts a score on the meter template. At the usual 240 bpm a beat is 0.25 s."""
    with ExitStack() as stack:

        def start(body, *, bpm=240, template="meter.csd", edit=None, **options):
            path = project(tmp_path, body, bpm=bpm, template=template)
            if edit:
                meter = tmp_path / "meter.csd"
                meter.write_text(edit(meter.read_text()))
            return stack.enter_context(Rehearsal(path, **options))

        yield start


@pytest.fixture(params=["6", "7"], ids="Csound {}".format)
def each_csound(request, monkeypatch):
    monkeypatch.setenv("SYNTONIQD_CSOUND", request.param)
    monkeypatch.setattr("syntoniqd.rendering.trial._passed", {})
    return request.param

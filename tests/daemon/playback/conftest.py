import pytest

from tests.support.scores import project
from tests.support.sound_servers import PipeWireAsJack, PipeWireServer, PulseServer

SERVERS = {"PulseAudio": PulseServer, "PipeWire": PipeWireServer, "pw-jack": PipeWireAsJack}


@pytest.fixture
def server(request):
    """Parametrize it indirectly, with "JACK" or the names above."""
    if request.param == "JACK":
        yield request.getfixturevalue("jack_server")
    else:
        with SERVERS[request.param]() as started:
            yield started


@pytest.fixture
def piece(tmp_path):
    """A one-second loop of 100, 110, 200 and 210 Hz, on a mono template."""
    path = project(tmp_path / "project", "= a\n[p.0] 1:h100 h110\n= b\n[p.0] 1:h200 h210\n")
    template = path.with_name("meter.csd")
    mono = template.read_text().replace("nchnls = 2", "nchnls = 1")
    template.write_text(
        mono.replace("outs aOn * kHz / 10000, aOn * kLevel / 10", "out aOn * kHz / 10000")
    )
    return path

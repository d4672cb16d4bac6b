from contextlib import ExitStack

import pytest

from tests.support.rehearsal import Rehearsal
from tests.support.scores import project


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

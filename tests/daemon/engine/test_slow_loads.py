"""A Csound that is slow is waited for, and only one that is stuck is given up."""

import asyncio

import pytest

from syntoniq.text import limits
from syntoniqd.compiling.build import build
from syntoniqd.compiling.link import compile_apart
from syntoniqd.compiling.messages import CompileRequest
from syntoniqd.engine.messages import RendererLost
from syntoniqd.rendering import link, messages
from tests.support.audio import RATE
from tests.support.scores import project
from tests.support.templates import OUT, TONE, csd, write_sample


@pytest.fixture(autouse=True)
def impatience(monkeypatch):
    monkeypatch.setattr(link, "_LOOK_SECONDS", 0.02)
    monkeypatch.setitem(link._WORK_SECONDS, messages.Load, 0.25)


def loading(folder, code):
    """A score whose template runs that code as it loads."""
    (folder / "slow.csd").write_text(csd(f"{TONE}\n{OUT}", before=code))
    return CompileRequest(project(folder, "[p.0] 1:h100", template="slow.csd"), RATE)


def waiting(seconds):
    return f'iDone system_i 1, "sleep {seconds}"'


def test_a_template_that_waits_as_for_a_slow_disk_is_waited_for(tmp_path):
    assert build(loading(tmp_path, waiting(0.5))).version


def test_a_template_that_is_busy_reading_sound_files_is_waited_for(tmp_path):
    write_sample(tmp_path / "long.wav", seconds=10)
    load = 'iTable ftgen 1, 0, 0, 1, "long.wav", 0, 0, 1'
    code = f"iEnd = rtclock:i() + 0.6\nwhile rtclock:i() < iEnd do\n{load}\nod"
    assert build(loading(tmp_path, code)).version


def test_a_template_that_only_computes_is_an_endless_loop(tmp_path):
    [error] = build(loading(tmp_path, "while 1 == 1 do\nod")).diagnostics
    assert "endless loop" in error.message


def test_a_load_past_the_limit_is_called_just_that(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "LOADING_SECONDS", 0.1)
    [error] = build(loading(tmp_path, waiting(60))).diagnostics
    assert error.message.endswith("takes more than 0.1 s to load")


def test_loading_does_not_count_as_compiling(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "COMPILE_SECONDS", 1)
    assert asyncio.run(compile_apart(loading(tmp_path, waiting(1.2)), print)).version


def test_built_in_instruments_that_fall_behind_are_no_endless_loop(rehearse):
    chord = "".join(f"[p.{number}] 99:h100\n" for number in range(1500))
    rehearsal = rehearse(chord, template=None)
    rehearsal.overdue = lambda: True
    assert not any(lost.by_template for lost in rehearsal.until(0.6).events(RendererLost))

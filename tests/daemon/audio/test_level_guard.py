"""Nothing leaves the daemon above full scale, and nothing within it is touched."""

import numpy as np
import pytest

from syntoniqd.audio.level_guard import Limiter, TemplateGuard
from syntoniqd.engine.messages import TemplateFault
from syntoniqd.processes.common_messages import Complaint, Panic
from tests.support.audio import RATE


def sine(peak, seconds):
    tone = peak * np.sin(2 * np.pi * 200 * np.arange(round(seconds * RATE)) / RATE)
    return np.array([tone, tone / 2], np.float32).T


def through(guard, frames):
    return np.concatenate([guard.apply(block) for block in np.split(frames, len(frames) // 480)])


def test_full_scale_passes_unaltered():
    frames = sine(1, 1)
    for guard in (Limiter(RATE, pytest.fail), TemplateGuard(pytest.fail)):
        assert np.array_equal(through(guard, frames), frames)


def test_too_much_is_turned_down_unclipped_said_once_and_turned_up_again():
    said = []
    frames = np.concatenate([sine(1.6, 3), sine(0.5, 3)])
    out = through(Limiter(RATE, said.append), frames)
    assert np.abs(out).max() <= 1
    assert np.abs(out[480 : 3 * RATE] - frames[480 : 3 * RATE] / 1.6).max() < 1e-6
    assert np.array_equal(out[-RATE:], frames[-RATE:])
    assert said == ["the sound is 4.1 dB too high, so it is turned down"]


def test_what_is_no_number_is_silence():
    said, frames = [], sine(0.5, 0.1)
    broken = frames.copy()
    broken[[7, 900, 901], 0], frames[[7, 900, 901], 0] = (np.nan, np.inf, -np.inf), 0
    assert np.array_equal(through(TemplateGuard(said.append), broken), frames)
    assert len(said) == 1


def test_a_template_far_too_loud_is_held_down_through_saves_and_panics_until_edited(rehearse):
    body = "= a\n[p.0] 1:h1200 h120\n= b\n[p.0] 1:h120 h120"
    rehearsal = rehearse(body, edit=lambda text: text.replace("kHz / 10000", "kHz / 100"))
    rehearsal.until(0.3).save(rehearsal.path.read_text() + "; more")
    rehearsal.until(0.6).order(Panic())
    assert rehearsal.until(1.1).samples().max() == pytest.approx(0.25)
    assert rehearsal.at(0.9) == pytest.approx(250)
    [complaint] = rehearsal.events(TemplateFault)
    assert "21.6 dB too high" in complaint.about
    template = rehearsal.path.with_name("meter.csd")
    template.write_text(template.read_text().replace("kHz / 100", "kHz / 200"))
    rehearsal.save()
    assert rehearsal.until(1.7).at(1.6) == pytest.approx(6000)


def test_the_volume_cannot_clip_it(rehearse):
    rehearsal = rehearse("[p.0] 4:h8000", volume=200).until(0.5)
    assert rehearsal.samples().max() == pytest.approx(1)
    assert len(rehearsal.events(Complaint)) == 1

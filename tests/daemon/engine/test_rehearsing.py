"""The rehearsal commands, heard in what Csound renders."""

import numpy as np
import pytest

from syntoniqd.engine.messages import Goto, Halt, Play, SetLoop, SetTempo
from syntoniqd.processes.common_messages import Panic
from syntoniqd.transport.loop import Loop, SpeedUp
from syntoniqd.transport.mix import Mix
from tests.support.audio import RATE
from tests.support.scores import score

PIECE = "= a\n[p.0] 1:h100 h110\n= b\n[p.0] 1:h200 h210\n= c\n[p.0] 1:h300 h310\n"
DUET = "[low.0] 8:h100\n[high.0] 8:h1000"
SOON = 0.1


def onsets(samples):
    """The seconds at which sound follows a silence."""
    sounding = np.flatnonzero(samples)
    return list(sounding[np.diff(sounding, prepend=-RATE) > 500] / RATE)


def test_playing_once_stops_at_the_end_and_play_starts_again(rehearse):
    rehearsal = rehearse(PIECE, loop=None).until(2)
    assert rehearsal.heard() == [100, 110, 200, 210, 300, 310]
    assert rehearsal.performance.position().state == "stopped"
    rehearsal.order(Play())
    assert rehearsal.until(2.2).heard()[6:] == [100]


@pytest.mark.parametrize(
    ("order", "heard"),
    [
        (Goto("c", now=False), [100, 110, 300, 310, 100]),
        (Goto("c", now=True), [100, 300, 310, 100, 110, 200]),
        (Play("c"), [100, 300, 310, 100, 110, 200]),
        (SetLoop(Loop("c"), now=False), [100, 110, 300, 310, 300]),
        (SetLoop(Loop("c"), now=True), [100, 300, 310, 300, 310, 300]),
        (SetLoop(Loop("a"), now=False), [100, 110, 100, 110, 100]),
        (SetLoop(Loop("..c"), now=False), [100, 110, 200, 210, 100]),
    ],
)
def test_jumps_and_loops_wait_for_a_boundary_unless_told_not_to(rehearse, order, heard):
    rehearsal = rehearse(PIECE).until(0.1)
    rehearsal.order(order)
    assert rehearsal.until(1.25).heard() == heard


def test_loop_off_plays_on_to_the_end(rehearse):
    rehearsal = rehearse(PIECE, loop="b").until(0.6)
    rehearsal.order(SetLoop(None, now=False))
    assert rehearsal.until(2).heard() == [200, 210, 200, 210, 300, 310]


def test_a_jump_past_the_loop_plays_to_the_end_and_comes_back(rehearse):
    rehearsal = rehearse(PIECE, loop="a").until(0.1)
    rehearsal.order(Goto("c", now=False))
    assert rehearsal.until(1.75).heard() == [100, 110, 300, 310, 100, 110, 100]


def test_bars_can_be_looped(rehearse):
    rehearsal = rehearse("time_signature(beats=2)\n" + PIECE, loop="@2")
    assert rehearsal.until(1).heard() == [200, 210, 200, 210]


def test_pause_and_play_resume_in_mid_glide(rehearse):
    rehearsal = rehearse("[p.0] 4:h100:&~ 1:h400").until(0.44)
    rehearsal.order(Halt(rewind=False))
    rehearsal.until(0.94).order(Play())
    rehearsal.until(1.7)
    assert not rehearsal.samples()[RATE // 2 : RATE].any()
    assert rehearsal.at(1) == pytest.approx(200, rel=0.001)
    assert rehearsal.at(1.6) == pytest.approx(400)


def test_a_save_while_paused_takes_over_at_once_in_the_same_place(rehearse):
    rehearsal = rehearse(PIECE).until(0.8)
    rehearsal.order(Halt(rewind=False))
    rehearsal.save(score("[p.0] 3:h50\n" + PIECE.replace("h210", "h250")))
    assert rehearsal.performance.position().version == 2
    rehearsal.until(1).order(Play())
    assert rehearsal.until(1.4).heard()[4:] == [250, 300]


def test_stop_goes_back_to_the_start_of_the_loop(rehearse):
    rehearsal = rehearse(PIECE, loop="b..").until(0.6)
    rehearsal.order(Halt(rewind=True))
    rehearsal.until(1).order(Play())
    assert rehearsal.until(1.2).heard() == [200, 210, 300, 200]


@pytest.mark.parametrize(("percent", "end"), [(50, 1.5), (200, 0.75)])
def test_tempo_acts_on_a_held_note(rehearse, percent, end):
    rehearsal = rehearse("[p.0] 4:h100 h200").until(0.44)
    rehearsal.order(SetTempo(percent))
    held, following = rehearsal.until(end + 0.1).runs()
    assert (held.start, following.start) == (0, end * RATE)
    assert held.end == pytest.approx(following.start, abs=32)


def test_tempo_acts_on_a_glide(rehearse):
    rehearsal = rehearse("[p.0] 4:h100:&~ 1:h400").until(0.44)
    rehearsal.order(SetTempo(50))
    assert rehearsal.until(1.2).at(1) == pytest.approx(200 * 2**0.5, rel=0.002)


def test_mute_solo_and_unmute_act_on_held_notes(rehearse):
    rehearsal = rehearse(DUET)
    mixes = [Mix(muted=frozenset({"low"})), Mix(soloed=frozenset({"low"})), Mix()]
    for step, (mix, hz) in enumerate(zip(mixes, [1000, 100, 1100], strict=True), 1):
        rehearsal.until(step * 0.3).adjust(mix=mix)
        assert rehearsal.until(step * 0.3 + 0.2).at(step * 0.3 + SOON) == pytest.approx(hz)


def test_volume_scales_any_template_and_at_100_leaves_it_untouched(rehearse):
    rehearsal = rehearse(DUET).until(0.3)
    rehearsal.adjust(volume=50)
    rehearsal.until(0.6).adjust(volume=100)
    rehearsal.until(0.9)
    assert rehearsal.at(0.3 + SOON) == pytest.approx(550)
    assert rehearsal.at(0.6 + SOON) == rehearsal.at(0.2) == pytest.approx(1100)


def test_a_fade_out_ends_in_silence_with_no_click(rehearse):
    rehearsal = rehearse(DUET).until(0.1)
    rehearsal.performance.fade_out(0.15)
    samples = rehearsal.until(0.4).samples()
    assert (samples[0], samples[-1]) == (pytest.approx(0.11), 0)
    assert np.abs(np.diff(samples)).max() < 0.0001


def test_a_loop_at_another_tempo_has_each_onset_on_its_beat(rehearse):
    rehearsal = rehearse(PIECE, loop="b", tempo_percent=200).until(0.625)
    assert [run.start for run in rehearsal.runs()] == [beat * RATE // 8 for beat in range(5)]


def test_the_loop_tempo_and_mutes_survive_a_reload(rehearse):
    body = "= a\n[p.0] 2:h1\n= b\n[p.0] 1:h100 h110\n[q.0] 2:h1000\n= c\n[p.0] 1:h1"
    rehearsal = rehearse(body, loop="b", tempo_percent=200, mix=Mix(muted=frozenset("q")))
    rehearsal.until(0.1).save(score(body.replace("h110", "h120")))
    assert rehearsal.until(0.75).heard() == [100, 110, 100, 120, 100, 120]


def test_the_click_is_on_each_beat_and_stronger_on_each_bar(rehearse):
    body = "time_signature(beats=3)\n[p.0] 6:~ 1:h100"
    samples = rehearse(body, click=True).until(1.4).samples()
    assert onsets(samples) == [0, 0.25, 0.5, 0.75, 1, 1.25]
    strengths = samples[:: RATE // 4]
    assert list(strengths > 0.3) == [True, False, False, True, False, False]


def test_the_click_is_exact_over_a_sounding_note(rehearse):
    samples = rehearse("[p.0] 9:h100", bpm=187, click=True).until(2).samples()
    clicks = np.flatnonzero(np.diff(samples) > 0.15) + 1
    assert list(clicks) == [round(beat * RATE * 60 / 187) for beat in range(1, 7)]


def test_a_count_in_clicks_before_the_first_pass_only(rehearse):
    rehearsal = rehearse("= a\n[p.0] 2:~\n= b\n[p.0] 1/2:h200 ~").until(0.1)
    rehearsal.order(SetLoop(Loop("b", count_in=3), now=False))
    rehearsal.until(1.7)
    assert onsets(rehearsal.samples()) == [0.5, 0.75, 1, 1.25, 1.5]
    assert [run.start / RATE for run in rehearsal.runs() if run.hz == 200] == [1.25, 1.5]


def test_a_speed_up_adds_its_step_each_pass_until_it_arrives(rehearse):
    rehearsal = rehearse("= a\n[p.0] 1/2:h100 ~").until(0.1)
    rehearsal.order(SetLoop(Loop("a", speed_up=SpeedUp(50, 100, 30)), now=False))
    passes = np.diff(onsets(rehearsal.until(1.6).samples()))
    assert list(passes) == pytest.approx([0.25, 0.5, 0.3125, 0.25, 0.25])


def test_panic_cuts_notes_and_tails_and_the_next_note_plays(rehearse):
    def with_tail(template):
        return template.replace("aOn linseg 1, 1, 1", "aOn linsegr 1, 1, 1, 5, 0")

    rehearsal = rehearse("[p.0] 1:h100 3:h200 h300", edit=with_tail).until(0.4)
    rehearsal.order(Panic())
    rehearsal.until(1.2)
    assert not rehearsal.samples()[RATE // 2 : RATE].any()
    assert rehearsal.at(1.1) == pytest.approx(300)

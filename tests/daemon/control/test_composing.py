"""From the keys into the score and back out of the history, with the real daemon."""

from syntoniq import compile_file
from tests.support.daemon import Daemon, run_command
from tests.support.devices import Launchpad
from tests.support.scores import project, score
from tests.support.waiting import wait_for

LOOP = """syntoniq(version=1) csound_template(path="meter.csd")
use_scale(scale="19-EDO") set_base_pitch(absolute=200) tempo(bpm=120)
mark(label="loop")
[bass.0] 1:c, 1:~ | 2:~
"""


def test_a_phrase_on_a_launchpad_is_captured_heard_and_taken_back(tmp_path, jack_server):
    path = project(tmp_path)
    path.write_text(LOOP)
    flags = "--audio", "jack", "--midi-api", "jack"
    with Daemon(tmp_path, *flags, "--paused") as daemon, Launchpad(jack_server) as pad:
        pad.wait_until_ready()
        assert "nothing has been played" in run_command("capture").stderr

        # At this tempo a beat lasts 50 s, so the keys fall on it however late they come.
        daemon.send("tempo", percent=1)
        daemon.send("goto", mark="beat:2")
        daemon.send("play")
        daemon.wait_status(beat=lambda beat: 2.004 < beat < 2.5)
        pad.press(4, 3)
        pad.release(4, 3)
        key = daemon.wait_event("key")
        looped = run_command("capture", "--loop", "--grid", "1").stdout
        assert looped == f"[played.0] loop 2:~ 1:{key['text']}:v{key['velocity']} ~\n"
        words = "--write --no-velocity --grid 1 --part tune"
        assert run_command("capture", *words.split()).returncode == 0
        assert path.read_text() == f"{LOOP}[tune.0] 2:~ | 1:{key['text']} ~\n"
        daemon.send("tempo", percent=400)
        daemon.wait_event("swapped", version=2)
        daemon.wait_heard(100, round(key["hz"]), since=len(daemon.samples()))

        again = run_command("capture", "--write")
        assert (again.returncode, "[played.0]" in again.stdout) == (1, True)
        assert "the file has changed" in again.stderr
        assert "1 note added at loop" in run_command("history").stdout
        assert "syntoniqd restore 2" in run_command("restore", "1").stdout
        assert path.read_text() == LOOP
        daemon.wait_event("swapped", version=3)
        daemon.wait_heard(100, 100, since=len(daemon.samples()))

        daemon.send("hear", version=2)
        daemon.wait_status(version=2)
        daemon.wait_heard(100, since=len(daemon.samples()))
        since = len(daemon.events)
        pad.press(4, 3)
        daemon.wait_event("key", after=since)
        assert "you played over version 2, not" in run_command("capture", "--write").stderr


def test_a_loop_goes_into_an_endless_score_that_was_saved_during_and_after_it(
    tmp_path, jack_server
):
    text = 'syntoniq(version=1) use_scale(scale="{}") set_base_pitch(absolute={})\n'
    text += "tempo(bpm=480)\n[bass.0] loop 1:c,\n"
    (path := tmp_path / "set.stq").write_text(text.format("19-EDO", 200))
    flags = "--audio", "jack", "--midi-api", "jack"
    with Daemon(tmp_path, *flags, record=False) as daemon, Launchpad(jack_server) as pad:

        def play(*key):
            since = len(daemon.events)
            pad.press(*key)
            pad.release(*key)
            return round(daemon.wait_event("key", after=since)["hz"])

        def capture():
            return daemon.send("capture", write=True, last=600)

        pad.wait_until_ready()
        daemon.wait_status(version=1, state="playing")
        played = {play(4, 3)}
        path.write_text(text.format("19-EDO", 210))
        daemon.wait_event("swapped", version=2)
        played.add(play(4, 5))

        last = text.format("12-EDO", 233)
        for unfit in (f"{last}[p.0] wrong", last.replace("loop ", "")):
            path.write_text(unfit)
            assert capture()["refused"].endswith("now has errors or an end")
            assert path.read_text() == unfit
        path.write_text(last)
        assert capture()["written"]
        assert (after := path.read_text()).startswith(last)
        result = compile_file(path).score
        pitches = (n.segments[0].pitch for n in result.notes if n.part == "played")
        assert result.endless and {round(float(pitch)) for pitch in pitches} == played

        again = run_command("capture", "--write")
        assert (again.stdout + again.stderr).count("written once already") == 1
        assert again.stdout.count("[played.0]") == 1 and "[played" not in again.stderr
        assert path.read_text() == after


def test_versions_are_heard_compared_and_restored_after_a_kill(tmp_path):
    tune = "= a\n[p.0] 1/2:h{} h900".format
    path = project(tmp_path, tune(100))
    (tmp_path / "syntoniqd.yaml").write_text("keyboard: {enabled: false}")
    meter = tmp_path / "meter.csd"
    with Daemon(tmp_path, record=False) as daemon:
        daemon.wait_status(version=1)
        path.write_text(score(tune(200)))
        daemon.wait_status(version=2)
        meter.write_text((plain := meter.read_text()).replace("kHz / 10000", "kHz / 5000"))
        wait_for(lambda: len(daemon.send("history")) == 3)
        daemon.process.kill()
    with Daemon(tmp_path) as daemon:
        daemon.wait_status(version=3)
        assert [entry["summary"] for entry in daemon.send("history")] == [
            "first heard",
            "1 note changed at a",
            "1 line changed in meter.csd",
        ]
        run_command("hear", "1", check=True)
        daemon.wait_heard(100, 900, 100)
        assert "hearing version 1" in run_command("status").stdout
        run_command("compare", "2", check=True)
        daemon.wait_heard(200, 900, 400, 1800, 200, 900, 400)
        daemon.wait_console("version 2 took over")
        assert path.read_text() == score(tune(200))
        path.write_text(score(tune(300)))
        daemon.wait_status(version=4, hearing=[], reload_at="mark")
        assert "there is no version 9; kept are 1 to 4" in run_command("hear", "9").stderr

        path.write_text(broken := "half a thought")
        daemon.wait_event("error")
        assert daemon.send("restore", version=1) == {
            "written": ["piece.stq", "meter.csd"],
            "kept": 5,
        }
        assert (path.read_text(), meter.read_text()) == (score(tune(100)), plain)
        daemon.wait_heard(100, 900, since=len(daemon.samples()))
        assert "cannot be played" in run_command("hear", "5").stderr
        daemon.send("restore", version=5)
        assert path.read_text() == broken
        path.unlink()
        meter.unlink()
        assert daemon.send("restore", version=1)["kept"] is None

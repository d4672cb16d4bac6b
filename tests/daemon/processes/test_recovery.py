"""What the daemon survives, heard in its recording."""

import resource
import wave

import psutil

from tests.support.audio import RATE
from tests.support.daemon import Daemon
from tests.support.jack_server import JackRecorder
from tests.support.processes import forked, wait_for_end
from tests.support.scores import score
from tests.support.waiting import wait_for

DUET = "= a\n[p.0] 2:h100\n= b\n[p.0] 1:h200 h210\n[q.0] 2:h1000"


def replaced(daemon, name, harm):
    old = daemon.child(name)
    harm(old)
    daemon.wait_status(processes=lambda now: now[name] not in (None, old.pid))


def test_a_killed_or_hung_engine_comes_back_in_the_same_loop_tempo_and_mutes(piece):
    piece.write_text(score(DUET))
    with Daemon(piece, "--loop", "b", "--tempo-percent", "150", "--paused") as daemon:
        daemon.send("mute", parts=["q"])
        daemon.send("play")
        for harm in (psutil.Process.kill, psutil.Process.suspend):
            replaced(daemon, "engine", harm)
            daemon.wait_heard(200, 210, 200, since=len(daemon.samples()) + RATE // 4)
        assert set(daemon.heard()) == {200, 210}
        daemon.child("engine").suspend()
        daemon.send("loop", range="a")
        daemon.wait_heard(100)
        assert (daemon.status()["tempo_percent"], daemon.status()["diagnostics"]) == (150, [])


def test_the_sound_outlives_its_renderer_its_output_and_the_fork_server(piece):
    with Daemon(piece) as daemon:
        family = psutil.Process(daemon.process.pid)
        victims = [
            lambda: forked("rendering", family)[0].kill(),
            lambda: forked("rendering", family)[0].suspend(),
            lambda: daemon.child("output").kill(),
            lambda: family.children()[0].kill(),
        ]
        daemon.wait_heard(100)
        for harm in victims:
            harm()
            later = len(daemon.samples()) + RATE
            wait_for(lambda later=later: daemon.heard(since=later), "the music to go on")
        assert daemon.status()["diagnostics"] == []


def test_a_killed_or_hung_compiler_loses_no_save(piece):
    with Daemon(piece) as daemon:
        for hz, harm in ((300, psutil.Process.kill), (400, psutil.Process.suspend)):
            harm(daemon.child("compiler"))
            piece.write_text(score(f"[p.0] 1:h{hz}"))
            daemon.wait_heard(hz)


def test_a_template_that_hangs_is_dropped_for_the_last_good_one(piece):
    template = piece.with_name("meter.csd")
    good = template.read_text()
    spin = "  while kHz == 210 do\n    kSpins += 1\n  od\n  outs"
    with Daemon(piece) as daemon:
        template.write_text(good.replace("  outs", "  kSpins init 0\n" + spin))
        daemon.wait_console("the template was dropped")
        daemon.wait_heard(200, 210, 100, since=len(daemon.samples()) + RATE // 4)
        piece.write_text(piece.read_text().replace("110", "120"))
        daemon.wait_heard(120, 200, 210, 100)
        assert "endless loop" in daemon.status()["diagnostics"][0]["message"]
        assert daemon.console.count("was dropped") == 1
        assert "starting it again" not in daemon.console
        template.write_text(good)
        daemon.wait_status(diagnostics=[])


def test_jack_may_start_late_go_away_and_come_back_at_another_rate(piece, jack_server):
    jack_server.stop()
    with Daemon(piece, "--audio", "jack", record=False) as daemon:
        for jack_server.rate in (48000, 44100):
            daemon.wait_status(state="playing", audio=lambda audio: audio["problem"])
            jack_server.start()
            daemon.wait_status(audio=lambda audio: audio["output"] == "jack")
            assert daemon.status()["audio"]["rate"] == jack_server.rate
            with JackRecorder(jack_server) as speaker:
                speaker.connect()
                wait_for(lambda speaker=speaker: (abs(speaker.samples() - 0.021) < 1e-6).any())
            jack_server.stop()
        daemon.wait_console("jack went away")


def test_a_frozen_jack_server_is_left_and_taken_up_again(piece, jack_server):
    with Daemon(piece, "--audio", "jack", record=False) as daemon:
        server = psutil.Process(jack_server.process.pid)
        server.suspend()
        try:
            daemon.wait_status(audio=lambda audio: "stopped answering" in str(audio["problem"]))
            daemon.wait_event("wrap", after=len(daemon.events))
        finally:
            server.resume()
        daemon.wait_status(audio=lambda audio: audio["output"] == "jack")


def test_a_full_disk_keeps_the_recording_and_the_music(piece):
    with Daemon(piece) as daemon:
        process = psutil.Process(daemon.process.pid)
        daemon.wait_heard(100)
        room = daemon.recording.stat().st_size + 50_000
        process.rlimit(resource.RLIMIT_FSIZE, (room, resource.RLIM_INFINITY))
        daemon.wait_console("cannot record to")
        daemon.wait_event("wrap", after=len(daemon.events))
        with wave.open(str(daemon.recording)) as kept:
            frames = kept.getnframes()
        # Each new try writes what fits, and then takes it back.
        wait_for(lambda: frames == len(daemon.samples()) > 0, "the header to match the file")
        process.rlimit(resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY,) * 2)
        daemon.wait_heard(200, 210, since=len(daemon.samples()))


def test_no_child_outlives_a_killed_daemon(piece):
    piece.with_name("syntoniqd.yaml").unlink()
    with Daemon(piece) as daemon:
        children = [daemon.child(name) for name in daemon.status()["processes"]]
        daemon.wait_heard(100)
        children += psutil.Process(daemon.process.pid).children(recursive=True)
        daemon.child("engine").suspend()
        daemon.process.kill()
        for child in children:
            wait_for_end(child)

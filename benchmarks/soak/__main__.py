"""A long rehearsal, heard at the speakers: python -m benchmarks.soak jack|pipewire [MINUTES]

Keys and the synthesizer are on JACK in both. PipeWire is restarted halfway.
"""

import contextlib
import sys
import time
from pathlib import Path

import psutil

from benchmarks.bench import HEADING, ON_JACK, Figure, studio
from benchmarks.soak import evidence, piece
from benchmarks.soak.footprint import Footprint, growth
from benchmarks.soak.musician import Musician
from tests.support.audio import read_wav
from tests.support.daemon import Daemon
from tests.support.devices import Launchpad, MidiDevice
from tests.support.sound_servers import PipeWireServer
from tests.support.waiting import wait_for

_RESTART_SECONDS = 5


def write_project(project: Path) -> None:
    (project / "piece.stq").write_text(piece.version(0))
    (project / "meter.csd").write_text(piece.template(0))
    (project / "half.wav").write_bytes(piece.sample(0))
    (project / "keys.csd").write_text(piece.keyboard_template())
    (project / "syntoniqd.yaml").write_text(piece.SETTINGS)


def soak(seconds: int, *, pipewire: bool) -> list[Figure]:
    with studio() as (project, jack), contextlib.ExitStack() as stack:
        enter = stack.enter_context
        write_project(project)
        launchpad, rack = enter(Launchpad(jack)), enter(MidiDevice(jack, "Rack"))
        server = enter(PipeWireServer()) if pipewire else jack
        sinks = [enter(server.record())]
        flags = (*ON_JACK, "--audio", "pulse") if pipewire else ON_JACK
        daemon = enter(Daemon(project, *flags, server=server))
        launchpad.wait_until_ready()
        time.sleep(2)
        pids, family = daemon.status()["processes"], psutil.Process(daemon.process.pid)
        musician, footprints, restarted = Musician(project, daemon, launchpad), [], 0
        halfway = seconds // 2 if pipewire else None
        with musician.browsing():
            start = time.monotonic()
            for second in range(seconds):
                time.sleep(max(0, start + second - time.monotonic()))
                if second == halfway:
                    restarted += len(pids.items() - daemon.status()["processes"].items())
                    sinks.append(enter(restart(server)))
                    pids, start = daemon.status()["processes"], time.monotonic() - second
                footprints.append(Footprint.of(family))
                musician.act(second)
        status = daemon.status()
        restarted += len(pids.items() - status["processes"].items())
        daemon.send("stop")
        time.sleep(2)
        warnings = {line for line in daemon.console.splitlines() if line.startswith("warning")}
        stack.close()
        recorded = evidence.Stretch.of(read_wav(daemon.recording))
    print(", ".join(f"{count} {what}" for what, count in musician.done.items()))
    print(*sorted(warnings), *musician.refusals, sep="\n")
    heard, done = [evidence.Stretch.of(sink.frames()) for sink in sinks], musician.done
    return [
        *evidence.notes(heard),
        *evidence.onsets(recorded, done["tempo"] + pipewire),
        evidence.keys(heard, done["keys"], "at the speakers"),
        evidence.keys([recorded], done["keys"], "in `--record`"),
        evidence.midi(rack.received, heard),
        Figure("underruns", status["audio"]["underruns"], ""),
        Figure("commands refused", len(musician.refusals), "", 0),
        Figure("processes restarted", restarted, "", 0),
        *growth(footprints, halfway),
    ]


def restart(server: PipeWireServer):
    """Returns a recorder of the new sink, once both streams are back."""
    time.sleep(1)  # for the last key to reach the old one
    server.stop()
    server.start()
    sink = server.record()
    wait_for(lambda: len(server.streams()) == 2, "both streams")
    time.sleep(_RESTART_SECONDS)
    return sink


if sys.argv[1:2] not in (["jack"], ["pipewire"]):
    sys.exit(__doc__)
minutes = float(sys.argv[2]) if sys.argv[2:] else 20
figures = [*soak(round(60 * minutes), pipewire=sys.argv[1] == "pipewire"), evidence.simulated_day()]
print(HEADING, *figures, sep="\n")
sys.exit(not all(figure.met for figure in figures))

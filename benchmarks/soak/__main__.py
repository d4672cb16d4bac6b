import sys
import time

import psutil

from benchmarks.bench import HEADING, ON_JACK, Figure, studio
from benchmarks.polyphony import plain_csound
from benchmarks.soak import evidence, piece
from benchmarks.soak.musician import Musician
from tests.support.audio import read_wav
from tests.support.daemon import Daemon
from tests.support.devices import Launchpad


def soak(seconds: int) -> list[Figure]:
    with studio() as (project, server), Launchpad(server) as launchpad:
        (project / "piece.stq").write_text(piece.version(0))
        (project / "meter.csd").write_text(piece.template(0))
        (project / "keys.csd").write_text(piece.keyboard_template())
        (project / "syntoniqd.yaml").write_text("keyboard: {template: keys.csd}\n")
        (hum := project.with_name("hum.csd")).write_text(piece.plain_hum())
        with plain_csound(hum), Daemon(project, *ON_JACK) as daemon:
            launchpad.wait_until_ready()
            time.sleep(2)
            pids = daemon.status()["processes"]
            family = psutil.Process(daemon.process.pid)
            musician, footprints = Musician(project, daemon, launchpad), []
            glitches = evidence.GlitchCounter(server, "syntoniqd", "plain")
            with musician.browsing():
                start = time.monotonic()
                for second in range(seconds):
                    time.sleep(max(0, start + second - time.monotonic()))
                    footprints.append(evidence.Footprint.of(family))
                    musician.act(second)
            glitches.close()
            restarted = sum(pid != pids[name] for name, pid in daemon.status()["processes"].items())
            daemon.send("stop")
            time.sleep(1)
        recording = read_wav(daemon.recording)
    print(", ".join(f"{count} {what}" for what, count in musician.done.items()))
    ours, theirs = glitches.gaps.values()
    return [
        *evidence.notes(recording[:, 0]),
        evidence.keys(recording[:, 1], musician.done["keys"]),
        Figure("glitches", ours, "", theirs, detail="the target is the count of `csound`"),
        Figure("processes restarted", restarted, "", 0),
        *evidence.growth(footprints),
    ]


figures = [*soak(round(60 * float(sys.argv[1] if sys.argv[1:] else 20))), evidence.simulated_day()]
print(HEADING, *figures, sep="\n")
sys.exit(not all(figure.met for figure in figures))

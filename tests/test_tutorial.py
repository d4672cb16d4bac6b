"""docs/tutorial.md, followed step by step."""

import re
import shlex

import soundfile

from tests.support.audio import during, strength
from tests.support.daemon import Daemon, run_command
from tests.support.devices import Piano
from tests.support.paths import ROOT
from tests.support.waiting import wait_for

PAGE = (ROOT / "docs" / "tutorial.md").read_text()


def test_the_tutorial_leads_to_four_parts_in_tune_and_a_captured_line(tmp_path, jack_server):
    blocks = re.findall(r"^```(\w+)\n(.*?)^```", PAGE.replace("~/", f"{tmp_path}/"), re.S | re.M)
    (init, watch), hymn = map(shlex.split, blocks[0][1].splitlines()), tmp_path / "first/hymn.stq"
    run_command(*init[1:], check=True)
    with Daemon(watch[2], server=jack_server) as daemon, Piano(jack_server) as piano:
        version, written = daemon.wait_status(state="playing", version=1)["version"], ""
        for kind, text in blocks[1:]:
            if kind == "stq":
                hymn.write_text(written := written + text)
                daemon.wait_event("armed", version=(version := version + 1), score=str(hymn))
            if "[alto.0]    2:c" in text:
                hymn.write_text(written.replace("| 2:f    e", "| 3:f    e"))
                daemon.wait_console("bar 2 of this line has 6 beats")
            if "capture" in text:
                piano.wait_until_ready()
                daemon.send("goto", mark="close", now=True)
                daemon.wait_status(version=version, mark="close")
                daemon.send("keyboard")  # answered once the keys have the new score's tuning
                piano.press(64)
                wait_for(lambda: any(event["event"] == "key" for event in daemon.events))
                piano.release(64)
            for line in text.splitlines() if kind == "sh" else ():
                done = run_command(*shlex.split(line)[1:])
                assert done.returncode == 0, done.stderr
    assert re.search(r"4:c,\n\[descant.0\] .*:g", hymn.read_text())
    first_chord = during(soundfile.read(hymn.with_suffix(".mp3"))[0].mean(axis=1), 0.2, 0.6)
    for hz in 132, 198, 264, 330:
        assert strength(first_chord, hz) > 0.02

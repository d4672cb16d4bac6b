"""The music of the soak run, made so that its recording can be read like a log.

On the left channel a steady hum, from a global instrument, carries the sum of the sounding
frequencies. The tune has a note on the first half of each beat, whose frequency tells its beat
and its version. A drone is tied across every mark. Keys sound on the right channel.
"""

import re

from tests.support.audio import METER
from tests.support.scores import score

BPM = 187
SECTIONS, BEATS_IN_SECTION = "abcd", 4
BEATS = len(SECTIONS) * BEATS_IN_SECTION
VERSIONS = 10
HUM_HZ, DRONE_HZ, TUNE_HZ = 5000, 2000, 100

_HUM = f"instr Hum\n  outch 1, linseg:a({HUM_HZ / 10000}, 1, {HUM_HZ / 10000})\nendin\n"


def version(number: int) -> str:
    lines = ['csound_global_instrument(name="Hum")']
    for index, label in enumerate(SECTIONS):
        beats = range(index * BEATS_IN_SECTION, (index + 1) * BEATS_IN_SECTION)
        notes = (f"h{TUNE_HZ + VERSIONS * beat + number % VERSIONS} ~" for beat in beats)
        tie = ":~" if label != SECTIONS[-1] else ""
        drone = f"[drone.0] {BEATS_IN_SECTION}:h{DRONE_HZ}{tie}"
        lines += [f"= {label}", f"[tune.0] 1/2:{' '.join(notes)}", drone]
    return score("\n".join(lines), bpm=BPM)


def template(edit: int) -> str:
    outs = f"iEdit = {edit}\n  outs aOn * kHz / 10000, aOn * 0\nendin\n{_HUM}"
    return re.sub(r"outs .*\nendin\n", outs, METER.read_text())


def keyboard_template() -> str:
    return re.sub(r"outs .*", "outs aOn * 0, aOn * 0.1", METER.read_text())


def plain_hum() -> str:
    """For the `csound` program, which plays beside the daemon all the while."""
    text = template(0).replace("sr = 44100\nkr = 1378.125", "sr = 48000")
    return text.replace(";; END SYNTONIQ", 'i "Hum" 0 100000')

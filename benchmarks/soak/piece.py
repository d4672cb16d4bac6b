"""The music of the soak run, made so that its recording can be read like a log.

On the left channel a steady hum, from a global instrument, carries the sum of the sounding
frequencies. The tune has a note on the first half of each beat, whose frequency tells its beat
and its version, an octave higher too. Its twin goes out over MIDI. A drone is tied across every
mark. A captured part is silent, and keys sound on the right channel.
"""

import io
import re

import numpy as np
import soundfile

from tests.support.audio import METER, RATE
from tests.support.scores import score

BPM, TEMPOS = 187, (80, 100, 125)
SECTIONS, BEATS_IN_SECTION = "abcd", 4
BEATS = len(SECTIONS) * BEATS_IN_SECTION
VERSIONS = 10
HUM_HZ, DRONE_HZ, TUNE_HZ = 5000, 1500, 300

SETTINGS = """keyboard: {template: keys.csd, ignore: [Rack]}
midi_out: {parts: [twin], connect: Rack}
"""

_HUM = f"instr Hum\n  outch 1, linseg:a({HUM_HZ / 10000}, 1, {HUM_HZ / 10000})\nendin\n"
_SAMPLED = """giSample ftgen 0, 0, 0, -1, "half.wav", 0, 0, 0

opcode Level, a, k
  kHz xin
  iEdit = {edit}
  xout table:a(a(0), giSample) * 2 * kHz / 10000
endop

instr 1
endin

instr 2
  outch 1, Level(chnget:k(sprintf("p%d_freq_%d", p4, p5)))
endin
"""


def version(number: int) -> str:
    lines = [
        'csound_global_instrument(name="Hum") csound_instrument(number=2 part=tune part=drone)'
    ]
    for index, label in enumerate(SECTIONS):
        beats = range(index * BEATS_IN_SECTION, (index + 1) * BEATS_IN_SECTION)
        notes = " ".join(f"h{TUNE_HZ + VERSIONS * beat + number % VERSIONS} ~" for beat in beats)
        tie = ":~" if label != SECTIONS[-1] else ""
        drone = f"[drone.0] {BEATS_IN_SECTION}:h{DRONE_HZ}{tie}"
        lines += [f"= {label}", f"[tune.0] 1/2:{notes}", f"[twin.0] 1/2:{notes}", drone]
    return score("\n".join(lines), bpm=BPM)


def template(edit: int) -> str:
    code = _SAMPLED.format(edit=edit) + _HUM
    return re.sub(r"instr 1\n.*?endin\n", code, METER.read_text(), flags=re.S)


def sample(edit: int) -> bytes:
    """Ten seconds or so, so that a copy that is never freed would show."""
    soundfile.write(file := io.BytesIO(), np.full(10 * RATE + edit, 0.5), RATE, format="WAV")
    return file.getvalue()


def keyboard_template() -> str:
    return re.sub(r"outs .*", "outs aOn * 0, aOn * 0.1", METER.read_text())

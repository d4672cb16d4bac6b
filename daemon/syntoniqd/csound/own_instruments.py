"""Our own Csound instruments, which every template is given.

They are numbered last, so that they run after the template's in each control block.
"""

from syntoniq.csound.contract import SOUND_CHANNELS

NAME_VOICE, RELEASE, SILENCE = range(30001, 30004)

# Live events hold numbers only, so these stand for text: `strset` makes Csound read them so.
_NAMES = "expressive", "reverb", "reverb_seconds", "amp", "notes", *SOUND_CHANNELS
CHANNELS = {name: 19999 - index for index, name in enumerate(_NAMES)}
FREQUENCY = 20000
"""The base for numbering frequency channels: a voice's channel is this plus the voice's number."""
KEY_VOICES = 64
PRESSURE, MODULATION = 19800, 19900
"""The bases for numbering the pressure and modulation channels of the keys' voices.

A voice's channel is the base plus the voice's number.
"""

_STRSETS = "".join(f'strset {number}, "{name}"\n' for name, number in CHANNELS.items())

CODE = f"""
{_STRSETS}
instr {NAME_VOICE} ; p4 voice
  strset {FREQUENCY} + p4, sprintf("freq_%d", p4)
  if p4 <= {KEY_VOICES} then
    strset {PRESSURE} + p4, sprintf("pressure_%d", p4)
    strset {MODULATION} + p4, sprintf("modulation_%d", p4)
  endif
  turnoff
endin

instr {RELEASE} ; p4 an instrument with its tag, p5 whether it may play its release
  turnoff2 p4, 4, p5
  turnoff
endin

instr {SILENCE} ; p4 an instrument, all of whose notes end without their release
  turnoff2 p4, 0, 0
  turnoff
endin
"""

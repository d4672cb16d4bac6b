"""Our own Csound instruments, which every template is given.

They are numbered last, so that they run after the template's in each control block.
"""

NAME_VOICE, RELEASE, SILENCE = range(30001, 30004)

# Live events hold numbers only, so these stand for text: `strset` makes Csound read them so.
REVERB, REVERB_SECONDS, PAN, AMP, NOTES = range(19995, 20000)
FREQUENCY = 20000
"""Plus the voice's number."""

CODE = f"""
strset {REVERB}, "reverb"
strset {REVERB_SECONDS}, "reverb_seconds"
strset {PAN}, "pan"
strset {AMP}, "amp"
strset {NOTES}, "notes"

instr {NAME_VOICE} ; p4 voice
  strset {FREQUENCY} + p4, sprintf("freq_%d", p4)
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

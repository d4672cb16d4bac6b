"""The daemon's own Csound instruments, compiled beside every template.

They are numbered last, so that they run after the template's in each control block.
"""

from syntoniq.score import Instrument

NAME_VOICE, RELEASE, SILENCE, CLICK, SET_GAIN, NOTHING, MASTER = range(30001, 30008)

# Live events hold numbers only, so these stand for text: `strset` makes Csound read them so.
AMP, NOTES = 19998, 19999
FREQUENCY = 20000
"""Plus the voice's number."""

TAP_TABLE = 9900
"""Plus the channel, from 1: a ring of the latest output."""

_ROOM = 120
"""Well short of 200: a running Csound loses a new named instrument that gets that number."""


def fittings(channels: int, tap_frames: int) -> str:
    numbers = range(1, channels + 1)
    monitor = f"{', '.join(f'aOut{n}' for n in numbers)} monitor"
    tables = "\n".join(
        f"gisyntoniqd ftgen {TAP_TABLE + n}, 0, {-tap_frames}, -2, 0" for n in numbers
    )
    add_change = "\n".join(f"outch {n}, aOut{n} * aChange" for n in numbers)
    write_tap = "\n".join(f"tablew aOut{n} / 0dbfs, aIndex, {TAP_TABLE + n}" for n in numbers)
    tap = f"""
      kAt init 0
      kCounted init 0
      aWithinBlock init 0
      while kCounted < ksmps do
        vaset kCounted, kCounted, aWithinBlock
        kCounted += 1
      od
      aIndex = aWithinBlock + kAt
      {monitor}
      {write_tap}
      kAt = (kAt + ksmps) % {tap_frames}
    """
    return f"""
    strset {AMP}, "amp"
    strset {NOTES}, "notes"
    chnset 1, "syntoniqd_gain"
    chnset 0, "syntoniqd_fade"
    {tables if tap_frames else ""}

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

    instr {CLICK} ; p4 is 1 on the first beat of a bar
      aDecay expon 0dbfs * (0.2 + 0.15 * p4), p3, 0dbfs * 0.0001
      aClick poscil aDecay, 1568 + 525 * p4, -1, 0.25
      {"out aClick, aClick" if channels > 1 else "out aClick"}
    endin

    instr {SET_GAIN} ; p4 gain, p5 seconds to reach it
      chnset p4, "syntoniqd_gain"
      chnset p5, "syntoniqd_fade"
      turnoff
    endin

    instr {NOTHING} ; stands in for an instrument that the template lacks
      turnoff
    endin

    instr {MASTER} ; at a gain of 1 it leaves the output as it is
      kGain init chnget:i("syntoniqd_gain")
      kWanted chnget "syntoniqd_gain"
      kBefore = kGain
      kStep = 1 / max(1, kr * chnget:k("syntoniqd_fade"))
      kGain = (abs(kWanted - kGain) <= kStep ? kWanted : kGain + kStep * signum(kWanted - kGain))
      if kGain != 1 || kBefore != 1 then
        aChange interp kGain - 1, 0, 0, chnget:i("syntoniqd_gain") - 1
        {monitor}
        {add_change}
      endif
      {tap if tap_frames else ""}
    endin
    """


def placeholders(instruments: list[Instrument]) -> str:
    """Empty instruments that keep low numbers free for a later edit of the template.

    Csound gives a named instrument the lowest free number, and lets a numbered one that is
    compiled later replace it. These push the named ones up, though never past a numbered
    one that they would have run before. The last reserves the fittings' numbers: Csound
    crashes if it has to make room for those once a template has defined an opcode.
    """
    numbered = {i for i in instruments if isinstance(i, int)}
    named = len(instruments) - len(numbered)
    free: list[int] = []
    for number in range(1, _ROOM):
        if number not in numbered:
            free.append(number)
        elif len(free) >= max(named, 1):
            break
    reserved = [*free[: max(0, len(free) - named)], MASTER]
    return "".join(f"instr {number}\nendin\n" for number in reserved)

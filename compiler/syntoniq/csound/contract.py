"""The Csound instruments and channels through which a score controls a template.

If a template lacks one of these instruments, it is added.
"""

import re

BEGIN, END = ";; BEGIN SYNTONIQ", ";; END SYNTONIQ"

SOUND_CHANNELS = ("pan",)
"""The fields of a part's `Sound` that a template can read, as `p<part>_<field>`."""

_INSTRUMENTS = {
    "SetPartParam": """
instr SetPartParam
  chnset p6, sprintf("p%d_%s", p4, strget(p5))
  turnoff
endin
""",
    "SetPartParamRamp": """
instr SetPartParamRamp
  Schannel = sprintf("p%d_%s", p4, strget(p5))
  chnset p6, Schannel
  chnset expon:k(p6, p3, p7), Schannel
endin
""",
}

CONTRACT = tuple(_INSTRUMENTS)


def missing_instruments(code: str) -> str:
    """Returns Csound code that defines each required instrument that an orchestra lacks.

    `code` is the orchestra, with its comments removed.
    """
    defined = " ".join(re.findall(r"^[ \t]*instr\b(.*)", code, re.M))
    names = set(re.findall(r"\w+", defined))
    return "".join(text for name, text in _INSTRUMENTS.items() if name not in names)

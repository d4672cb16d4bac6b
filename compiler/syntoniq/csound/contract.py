"""The instruments and channels that every template has. We add any instrument that is missing."""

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
    """The code of the required instruments that `code`, an orchestra without comments, lacks."""
    defined = " ".join(re.findall(r"^[ \t]*instr\b(.*)", code, re.M))
    names = set(re.findall(r"\w+", defined))
    return "".join(text for name, text in _INSTRUMENTS.items() if name not in names)

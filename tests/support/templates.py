"""Templates as Csound's users write them. Each plays a steady tone that peaks at 0.2."""

import base64
import wave

import numpy as np

USUAL = "sr = 48000\nksmps = 32\nnchnls = 2\n0dbfs = 1"
HZ = 'iHz chnget sprintf("p%d_freq_%d", p4, p5)'
TONE = "aTone poscil 0.2, iHz"
OUT = "outs aTone, aTone"


def csd(note, more="", *, header=USUAL, score="", options="", after="", before=""):
    """It has neither the contract's instruments nor the markers."""
    return f"""<CsoundSynthesizer>
<CsOptions>
{options}
</CsOptions>
<CsInstruments>
{header}
{before}
instr 1
  {HZ}
  {note}
endin
{more}
</CsInstruments>
<CsScore>
{score}
</CsScore>
{after}
</CsoundSynthesizer>
"""


def on_a_bus(start="", score="", mixer="outs aBus, aBus"):
    more = f'instr 99\n  aBus chnget "bus"\n  chnclear "bus"\n  {mixer}\nendin\n{start}'
    return csd(f'{TONE}\n  chnmix aTone, "bus"', more, score=score)


def write_sample(path, seconds=1.0):
    """A sine of 400 Hz at full scale."""
    path.parent.mkdir(exist_ok=True)
    cycle = (32767 * np.sin(2 * np.pi * np.arange(120) / 120)).astype("<i2").tobytes()
    with wave.open(str(path), "wb") as sample:
        sample.setparams((1, 2, 48000, 0, "NONE", ""))
        sample.writeframes(cycle * round(400 * seconds))


def furnish(folder):
    """With the files that `VARIED` names."""
    write_sample(folder / "samples" / "tone.wav")
    (folder / "level.inc").write_text("#define LEVEL #0.2#\n")
    for name in (".csound6rc", ".csound7rc"):
        (folder / name).write_text("--0dbfs=100 -o from-rc.wav\n")


_HALF = "opcode Half, a, a\n  aIn xin\n  xout aIn / 2\nendop"
_PACKED = base64.b64encode(b"0.1 0.1\n").decode()

VARIED = {
    "no 0dbfs": csd(f"aTone poscil 6553.6, iHz\n{OUT}", header="sr = 48000\nnchnls = 2"),
    "mono, a sample a block": csd(f"{TONE}\nout aTone", header="ksmps = 1\n0dbfs = 1"),
    "long blocks": csd(f"{TONE}\n{OUT}", header="sr = 48000\nkr = 48\nnchnls = 2\n0dbfs = 1"),
    "four channels": csd(
        f"{TONE}\noutq aTone, aTone, aTone * 0, aTone * 0", header=USUAL.replace("= 2", "= 4")
    ),
    "options": csd(
        f"aTone poscil $LEVEL, iHz\n{OUT}",
        header="",
        options="-odac -iadc -+rtaudio=jack -Ma -W -o x.wav --logfile=x.log ; --0dbfs=5\n"
        "--0dbfs=1 --nchnls=2 -r 48000 -k 3000 --omacro:LEVEL=0.2",
    ),
    "an include": csd(f"aTone poscil $LEVEL, iHz\n{OUT}", before='#include "level.inc"'),
    "a sample on a search path": csd(
        f"aTone loscil 0.2, iHz, 1, 400\n{OUT}",
        score='f 1 0 0 1 "tone.wav" 0 0 1',
        options="--env:SSDIR=samples",
    ),
    "embedded files": csd(
        f"aTone poscil tab_i(0, 2) + tab_i(0, 3) * $ONE, iHz\n{OUT}",
        before='#include "one.inc"',
        score='f 2 0 2 -23 "a.txt"\nf 3 0 2 -23 "b.txt"',
        after='<CsFile filename="a.txt">\n0.1 0.1\n</CsFile>\n'
        f'<CsFileB filename="b.txt">\n{_PACKED}\n</CsFileB>\n'
        '<CsFile filename="one.inc">\n#define ONE #1#\n</CsFile>',
    ),
    "an opcode": csd(f"aTone Half poscil:a(0.4, iHz)\n{OUT}", before=_HALF),
    "zak": csd(
        f"{TONE}\nzawm aTone, 1",
        "instr 50\n  aAll zar 1\n  outs aAll, aAll\n  zacl 0, 1\nendin",
        before="zakinit 2, 2",
        score="i 50 0 z\ne",
    ),
    "a set-up instrument": csd(
        f"aTone poscil giLevel, iHz, 7\n{OUT}",
        "instr Setup\n  giLevel = p4\nendin",
        before="giLevel init 0",
        score='f 7 0 4096 10 1\ni "Setup" 0 0.01 0.2',
    ),
    "a score from a program": csd(
        f"aTone poscil tab_i(0, 2), iHz\n{OUT}", score="f 2 0 2 -2 0.2"
    ).replace("<CsScore>", '<CsScore bin="cp">'),
    "an include by a macro": csd(
        f"aTone poscil $LEVEL, iHz\n{OUT}", before='#define NAME #level#\n#includestr "$NAME..inc"'
    ),
    "a print that looks like an error": csd(f'prints "Error: %f cents\\n", 1.2\n{TONE}\n{OUT}'),
    "a chain of effects": csd(
        f"{TONE}\ngaSend += aTone",
        "instr 98\n  gaAll = gaAll + gaSend\n  clear gaSend\nendin\n"
        "instr 99\n  outs gaAll, gaAll\n  gaAll = 0\nendin",
        before="gaSend init 0\ngaAll init 0",
        score="i 98 0 0.1\ni 99 0 0.1",
    ),
    "a mixer for a day": on_a_bus("schedule 99, 0, 60 * 60 * 24"),
    "a mixer by a macro": on_a_bus(score="#define LEN #0.5#\nt 0 600\ni 99 0.0 $LEN\ne\nnotes"),
    "a mixer that fades by its length": on_a_bus(
        score="i 99 0 12", mixer="aBus *= linseg:a(1, p3 - 1, 1, 1, 0)\n  outs aBus, aBus"
    ),
}

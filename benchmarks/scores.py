"""Large scores of known shape."""

import random

_HEADER = (
    'syntoniq(version=1)\ndefine_generated_scale(scale="53" divisions=53)\nuse_scale(scale="53")\n'
)
_NAMES = [f"A{step}{octave}" for step in range(53) for octave in (",", "", "'")]


def chorale(notes: int, *, per_line: int = 8, before_block: str = "", mark_every: int = 4) -> str:
    """Four voices in 53-EDO, with no two blocks alike and a bar check in each line."""
    chance, blocks = random.Random(notes), []
    for block in range(-(-notes // (4 * per_line))):
        lines = [f'mark(label="m{block}")'] * (block % mark_every == 0) + [before_block]
        for voice in range(4):
            names = chance.choices(_NAMES, k=per_line)
            halves = " ".join(names[: per_line // 2]), " ".join(names[per_line // 2 :])
            lines.append(f"[choir.{voice}] 1/2:{' | '.join(filter(None, halves))}")
        blocks.append("\n".join(lines))
    return _HEADER + "\n".join(blocks) + "\n"


def with_one_note_changed(text: str, turn: int) -> str:
    start = text.index("1/2:", len(text) // 2) + len("1/2:")
    return f"{text[:start]}A{turn % 53}'2{text[text.index(' ', start) :]}"


def one_long_line(notes: int) -> str:
    return f"{_HEADER}[p.0] 1/2:{' '.join(random.Random(notes).choices(_NAMES, k=notes))}\n"


def many_marks(notes: int) -> str:
    """One for every eight notes."""
    return chorale(notes, per_line=2, mark_every=1)


def many_transpositions(notes: int) -> str:
    """One for every eight notes, wandering through all the keys."""
    moves = "transpose(written=A pitch_from=A31)", "transpose(written=A pitch_from=a22)"
    pieces = chorale(notes, per_line=2, before_block="MOVE").split("MOVE")
    text, height = [pieces[0]], 0
    for piece in pieces[1:]:
        text += [moves[height > 0], piece]
        height += -22 if height > 0 else 31
    return "".join(text)


def tonedef_loop(notes: int) -> str:
    return f"""int function main() {{
        phrase tune;
        for (int i = 0; i < {notes}; i = i + 1) {{ tune = tune @@ ($C4 ^ (i * 7 % 24) : 1//16); }}
        play(tune);
        return 0;
    }}"""


def sequence_recursion(notes: int) -> str:
    step = "[ p: 48 + n * 7 % 24; { n > 1 ? Run(n: n - 1) : [] } ]"
    return f"Run(n) = {step}\nMain = [ {{ Run(n: {notes}) }} ]\n"


def cluster(voices: int, seconds: int) -> str:
    """That many voices at all times, entering one after another and each changing every 4 s."""
    lines = ["syntoniq(version=1) tempo(bpm=60)", _HEADER.split("\n", 1)[1]]
    chance = random.Random(voices)
    for voice in range(voices):
        notes = " ".join(chance.choices(_NAMES, k=seconds // 4))
        wait, rest = f"{voice + 1}/{voices}:~", f"{voices - voice}/{voices}:~"
        lines.append(f"[p.{voice}] {wait} 4:{notes} {rest}")
    return "\n".join(lines) + "\n"

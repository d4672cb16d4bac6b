"""Feeds mutated files to each parser: python -m benchmarks.fuzz [SECONDS_EACH [SUFFIX...]]

A finding is any exception, a Score that cannot be played, or a compile of over five seconds.
An import may refuse a file, but never because it made a score with errors. Times are the
processor's.
"""

import random
import re
import sys
import tempfile
import time
from pathlib import Path

from benchmarks import foreign_files
from benchmarks.fuzz_prompt import attempt_prompt, prompt_seeds
from syntoniq import compile_file
from syntoniq.importing import ImportingError
from syntoniq.importing.convert import import_file
from syntoniq.text.excerpt import render
from syntoniqd.transport.loop import Loop
from syntoniqd.transport.piece import Piece
from syntoniqd.transport.transport import Transport

_IMPORTED = {".musicxml": foreign_files.musicxml_seeds, ".mid": foreign_files.midi_seeds}
_ROOT = Path(__file__).parent.parent
_SCALA = b"! x.scl\nA scale\n 5\n!\n 9/8\n 408.\n-5.0 low\n 2957/2048!Gb\n 2\n"
_MAP = b"! x.kbm\n7\n21\n108\n60\n69\n440.0\n5\n! keys\n0\nx\n1\n2\n3\nx\n4\n"
_NAMES = b'! @ABL NOTE_NAMES C "D flat" E\xe2\x99\xaf G A\n'
_SCALE_USED = 'use_scale(scale="x")\n[p.0] 1:s0 s0\'\n'
_READERS = {
    ".scl": 'import_scale(scale="x" path="x.scl")' + _SCALE_USED,
    ".ascl": 'import_scale(scale="x" path="x.ascl")' + _SCALE_USED,
    ".kbm": 'import_scale(scale="x" path="good.scl" kbm="x.kbm")' + _SCALE_USED,
    ".inc": 'include(path="x.inc")\n[p.0] 1:c\n\ninclude(path="x.inc")\n',
}
"""For each kind of file that only a score can name: that score."""
_AWKWARD = [b"0", b"-1", b"4294967295", b"1/0", b"0.001", b"9" * 30, b"\r", b"\0", b"\xe2\x80\x9c"]


def seeds(suffix: str) -> list[bytes]:
    """The examples, and the code blocks of that notation's page."""
    if found := {".scl": _SCALA, ".ascl": _SCALA + _NAMES, ".kbm": _MAP}.get(suffix):
        return [found]
    if suffix == ".inc":
        includes = [b'include(path="%s")\n' % name for name in (b"x.inc", b"reader.stq", b"y.stq")]
        return seeds(".stq") + includes * 3
    if suffix == ".prompt":
        return prompt_seeds()
    if suffix in _IMPORTED:
        return _IMPORTED[suffix]()
    page = {".stq": "language", ".td": "tonedef", ".seq": "sequences"}[suffix]
    text = (_ROOT / "docs" / f"{page}.md").read_text()
    blocks = re.findall(r"^```\w*\n(.*?)^```", text, re.S | re.M)
    start = "syntoniq(version=1)\n" if suffix == ".stq" else ""
    found = [(block if start in block else start + block).encode() for block in blocks]
    return found + [path.read_bytes() for path in (_ROOT / "examples").glob(f"*{suffix}")]


def mutated(chance: random.Random, corpus: list[bytes]) -> bytes:
    tokens, others = (re.findall(rb"\w+|\s+|.", chance.choice(corpus), re.S) for _ in range(2))
    for _ in range(chance.choice([1, 1, 1, 2, 3, 8])):
        at, start = chance.randrange(len(tokens) + 1), chance.randrange(len(others))
        borrowed = others[start : start + chance.choice([1, 1, 3, 20])]
        tokens[at : at + chance.choice([0, 1, 1, 4])] = chance.choice(
            [
                [],
                borrowed,
                borrowed,
                borrowed * 300,
                [chance.choice(_AWKWARD)],
                [chance.randbytes(1)],
            ]
        )
    return b"".join(tokens)


def mutated_file(suffix: str, chance: random.Random, corpus: list[bytes]) -> bytes:
    """Mostly within the format's framing, without which a reader would stop at the door."""
    if suffix not in _IMPORTED or chance.random() < 0.1:
        return mutated(chance, corpus)
    if suffix == ".mid":
        return foreign_files.mutated_midi(chance, chance.choice(corpus))
    return foreign_files.mutated_musicxml(chance, *chance.choices(corpus, k=2))


def attempt_import(file: Path, scale: str) -> bool:
    try:
        import_file(file, file.with_suffix(".stq"), scale)
    except ImportingError as error:
        assert "a score cannot hold" not in str(error), error
        return False
    return True


def attempt(score: Path) -> bool:
    """Whether it compiled."""
    if score.suffix == ".prompt":
        return attempt_prompt(score)
    result = compile_file(score)
    assert result.score or result.diagnostics
    for diagnostic in result.diagnostics[:20]:
        render(diagnostic)
    if result.score and 0 < len(result.score.notes) < 5000:
        transport = Transport(Piece.of(result.score, 1, 24000), Loop())
        transport.play()
        transport.advance(min(1.5 * transport.piece.end, 1000))
    return result.score is not None


def fuzz(suffix: str, seconds: float, folder: Path) -> int:
    chance, corpus, target = random.Random(suffix), seeds(suffix), folder / f"x{suffix}"
    score = folder / "reader.stq" if suffix in _READERS else target
    (folder / "reader.stq").write_text("syntoniq(version=1)\n" + _READERS.get(suffix, ""))
    (folder / "good.scl").write_bytes(_SCALA)
    (folder / "y.stq").write_text("[q.0] 1:c\n")
    deadline, runs, good, findings = time.process_time() + seconds, 0, 0, 0
    while (start := time.process_time()) < deadline:
        target.write_bytes(data := mutated_file(suffix, chance, corpus))
        runs += 1
        try:
            scale = ("12-EDO", "31-EDO", "JI", "7-EDO")[runs % 4]
            if attempt_import(target, scale) if suffix in _IMPORTED else attempt(score):
                good += 1
                if 0 < len(data) < 5000 and len(corpus) < 2000:
                    corpus.append(data)
            assert time.process_time() - start < 5, "slow"
        except Exception as error:
            findings += 1
            print(f"{error!r} on {target.rename(folder / f'finding-{runs}{suffix}')}")
    print(f"{suffix}: {runs} files, of which {good} compiled; {findings} findings")
    return findings


if __name__ == "__main__":
    each = float(sys.argv[1]) if sys.argv[1:] else 180
    scratch = Path(tempfile.mkdtemp(prefix="syntoniqd-fuzz-"))
    suffixes = sys.argv[2:] or (".stq", ".td", ".seq", *_READERS, ".prompt", *_IMPORTED)
    sys.exit(any([fuzz(suffix, each, scratch) for suffix in suffixes]))  # noqa: C419

"""Edits, panics, crashes and hangs, none of which may cost more than it must."""

import itertools
import random

import numpy as np
import pytest

from syntoniqd.compiling.build import build
from syntoniqd.compiling.messages import CompileRequest
from syntoniqd.engine.messages import RendererLost, Substitute
from syntoniqd.processes.common_messages import Panic
from tests.support.audio import RATE
from tests.support.processes import forked
from tests.support.rehearsal import Rehearsal
from tests.support.scores import score
from tests.support.templates import USUAL, csd, write_sample

LEVEL = "aTone = linseg:a(1, 1, 1) * iHz / 10000"
OUT = "outs aTone, aTone"


def version(chance, number):
    """All give the meter's level, by very different ways."""
    header = USUAL.replace("32", str(chance.choice([10, 16, 32, 50])))
    count = chance.randrange(3)
    names, given = "".join(f", k{n}" for n in range(count)), ", 1" * count
    opcode = f"opcode Pass, a, a{'k' * count}\n aIn{names} xin\n"
    size = chance.randrange(2, 40)
    ways = [
        csd(f"{LEVEL}\naTone Pass aTone{given}\n{OUT}", before=f"{opcode} xout aIn\nendop"),
        csd(
            f"{LEVEL}\nzawm aTone, {size}",
            f"instr 50\n aTone zar {size}\n {OUT}\n zacl 0, {size}\nendin",
            before=f"zakinit {size}, 1",
            score="i 50 0 z",
        ),
        csd(f"{LEVEL} * ftlen(1) / ftlen(1)\n{OUT}", score='f 1 0 0 1 "large.wav" 0 0 1'),
    ]
    return chance.choice(ways).replace(USUAL, f"{header}\ngiEdit = {number}")


@pytest.mark.timeout(600)  # it starts 400 processes, on a machine that may be busy
def test_200_edits_and_panics_lose_no_note_and_keep_no_memory(tmp_path, each_csound):
    chance, template, path = random.Random(0), tmp_path / "sound.csd", tmp_path / "piece.stq"
    write_sample(tmp_path / "large.wav", seconds=20)
    template.write_text(version(chance, 0))
    path.write_text(score("= a\n[p.0] 1/2:h100 ~\n= b\n[p.0] 1/2:h200 ~", template="sound.csd"))
    edits, footprints = 200 if each_csound == "6" else 20, []
    with Rehearsal(path) as rehearsal:
        for number in range(1, edits + 1):
            rehearsal.until(number / 4 - 0.1)  # the command comes in a rest
            if chance.random() < 0.25:
                rehearsal.order(Panic())
            else:
                template.write_text(version(chance, number))
                rehearsal.save()
            if number % 10 == 0:
                footprints.append(len(forked("rendering")))
        heard = rehearsal.until(edits / 4).runs()
        assert rehearsal.events(RendererLost) == []
    assert [(run.hz, run.start) for run in heard] == [
        (100 * (1 + beat % 2), beat * RATE // 4) for beat in range(edits)
    ]
    assert max(footprints) <= 8  # memory goes with the process that holds it


@pytest.mark.usefixtures("each_csound")
@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ("while kHz == 200 do\n  od", "endless loop"),
        ("if p5 > 1 then\n exitnow\n endif", "crashed"),
    ],
    ids=["hangs", "crashes"],
)
def test_a_template_that_fails_costs_only_its_own_sound(rehearse, fault, cause):
    held = "[low.0] 2:h1000:~\n= m\n[low.0] 20:h1000\n[p.0] 1:~ 19:h200"
    rehearsal = rehearse(held).until(0.1)
    template = rehearsal.path.with_name("meter.csd")
    good = build(CompileRequest(rehearsal.path, RATE)).version.orchestra
    template.write_text(template.read_text().replace("  outs", f"  {fault}\n  outs"))
    rehearsal.save()
    rehearsal.until(0.6)
    polls = itertools.count(1)
    rehearsal.overdue = lambda: next(polls) % 100 == 0
    [lost] = rehearsal.until(1.3).events(RendererLost)
    assert cause in lost.cause
    assert lost.by_template
    rehearsal.order(Substitute(lost.orchestra, good))
    assert rehearsal.until(1.6).heard() == [1000, 1200]
    assert np.all(rehearsal.samples() > 0.09)


def test_notes_go_on_while_the_renderer_after_a_panic_loads(rehearse):
    rehearsal = rehearse("[p.0] 1:h100 9:h200").until(0.1)
    rehearsal.performance.obey(Panic())
    rehearsal.load_renderers = lambda: None
    del rehearsal.until(0.5).load_renderers
    assert [(r.hz, r.start, r.end) for r in rehearsal.until(1).runs()][1:] == [(200, 12000, RATE)]

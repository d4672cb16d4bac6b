import tracemalloc

import pytest

from syntoniq import compile_text
from syntoniq.text import limits
from tests.support.scoring import HEADER, compiled, diagnostics

SECTION = '\nmark(label="a")\n[p.0] 1:c\nmark(label="b")\n'


def nested_repeats(depth):
    """Each level repeats only the copy before it, so the events stay few."""
    levels = (f'mark(label="{n + 1}") repeat(start="{n}" end="{n + 1}")' for n in range(depth))
    return 'mark(label="0")\n[p.0] 1:c\n' + "\n".join(levels)


def macros(count, body):
    chain = (f"$m{n + 1}(1) {{ {body.replace('$m', f'$m{n}')} }}" for n in range(count))
    return "$m0(1) { $1 }\n" + "\n".join(chain) + f"\n[p.0] $m{count}(1:c)"


PAST_A_LIMIT = {
    "literal": "tempo(bpm=4294967296)",
    "thousands of digits": f"tempo(bpm={'9' * 10_000})",
    "note number": "\n[p.99999999999] 1:c",
    "cycle marks": "\n[p.0] 1:c'4294967295",
    "pitch": "set_base_pitch(absolute=^65|1)",
    "exponent": "set_base_pitch(absolute=3^-4294967295|2)",
    "power of a tiny interval": "set_base_pitch(relative=4294967295/4294967294^4294967295|1)",
    "factors": f"set_base_pitch(relative={'*1' * 300})",
    "drifting base": "set_base_pitch(relative=65536) " * 4,
    "divisions": 'define_generated_scale(scale="s" divisions=4000000000)',
    "tiny cycle": 'define_scale(scale="s" cycle_ratio=1000001/1000000) << 1000 x >>',
    "generated name": f'use_scale(scale="JI")\n[p.0] 1:{"Yx" * 10_000}',
    "times": f'{SECTION}repeat(start="a" end="b" times=4294967295)',
    "nested repeats": nested_repeats(201),
    "length": "\n[p.0] 4294967295:c c",
    "tuplets": "\n[p.0] " + " ".join(f"1/{n}:c" for n in range(1000, 2000)),
    "steep ramp": "tempo(bpm=4294967295 end_bpm=0.001/4294967295 duration=1)",
    "doubling macros": macros(60, "$m($1) $m($1)"),
    "doubling arguments": macros(60, "$m($1 $1)"),
    "nested macros": macros(201, "$m($1)"),
    "nested arguments": "$m(1) { $1 }\n" + "$m(" * 1000 + ")" * 1000,
}


@pytest.mark.parametrize("name", PAST_A_LIMIT)
def test_past_a_limit_is_a_diagnostic_before_the_memory_is_spent(name):
    tracemalloc.start()
    try:
        found = diagnostics(PAST_A_LIMIT[name])
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert [d.code for d in found] == ["limit"]
    assert peak < 30_000_000


def test_the_limits_themselves_are_allowed():
    compiled("tempo(bpm=4294967295) set_base_pitch(absolute=^64|1)")
    assert compiled(nested_repeats(200)).notes[-1].depth == 200
    assert len(compiled(macros(199, "$m($1)")).notes) == 1


def test_events_are_counted_without_holds_and_bar_checks(monkeypatch):
    monkeypatch.setattr(limits, "EVENTS", 10)
    assert not diagnostics("\n[p.0] 1:c:~ 2:~ | ~ " + "c " * 9)
    assert [d.code for d in diagnostics("\n[p.0] 1:c:~ c:~ " + "c " * 9)] == ["limit"]


def test_more_notes_than_the_limit_are_refused():
    assert [d.code for d in diagnostics("\n[p.0] 1:c" + " c" * limits.EVENTS)] == ["limit"]


def test_text_past_the_size_of_a_file_is_refused():
    assert [d.code for d in diagnostics(";" * limits.FILE_BYTES)] == ["limit"]


def test_many_errors_on_one_long_line_share_its_text():
    found = compile_text(HEADER + "\n[p.0] 1:c" + " q" * 100_000).diagnostics
    assert len(found) == limits.DIAGNOSTICS + 2
    assert len({id(d.place.source_line) for d in found}) == 1

import json
from pathlib import Path

import pytest

from syntoniq import compile_file
from syntoniq.export.json import to_json
from syntoniq.export.text import to_text
from syntoniq.stq.reading import Reading
from syntoniq.text import limits
from syntoniq.text.diagnostics import Report
from syntoniq.text.excerpt import render
from syntoniq.text.source import Source
from tests.support.scoring import HEADER, compiled, music, underlined

SCALE = 'define_scale(scale="s") << 1 do 3/2 so >>\n$two(1) { 1:$1 $1 }\n'


def include(name):
    return f'include(path="{name}")\n'


@pytest.fixture
def build(tmp_path, monkeypatch):
    """Compiles a score beside other files. In a name, `__` is a slash and `_` a dot."""
    monkeypatch.chdir(tmp_path)

    def build(text, strict=False, **files):
        for name, content in {"song_stq": HEADER + text, **files}.items():
            path = Path(name.replace("__", "/").replace("_", "."))
            path.parent.mkdir(exist_ok=True)
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return compile_file("song.stq", strict=strict)

    return build


def places(diagnostic):
    return [(p.file, p.line, underlined(p)) for p in (diagnostic.place, *diagnostic.related)]


@pytest.mark.parametrize("header", ["", HEADER])
def test_a_file_is_read_at_its_place(build, header):
    text = f"$up(0) {{ so }}\n{include('a.stq')}[p.0] $two(do)"
    built = build(text, a_stq=f'{header}{SCALE}use_scale(scale="s")\n[p.0] 2:$up() ; no line end')
    whole = compiled(f'{SCALE}use_scale(scale="s")\n[p.0] 2:so\n\n[p.0] 1:do do')
    assert (built.diagnostics, music(built.score)) == ((), music(whole))
    assert built.dependencies == built.included == (Path("a.stq"),)


def test_only_the_directive_includes(build):
    built = build(f'; {include("a.stq")}mark(label="include(")\n[include.0] 1:c')
    assert (built.diagnostics, built.dependencies) == ((), ())


def test_paths_are_relative_to_the_file_that_has_them(build):
    library = f"""{include("../a.stq")}import_scale(scale="x" path="x.scl")
        csound_template(path="t.csd")
        $load(1) {{ import_scale(scale="$1" path="$1.scl") }}"""
    scl = "x\n1\n2\n"
    built = build(
        f"{include('lib/b.stq')}$load(y)", a_stq="", lib__b_stq=library, lib__x_scl=scl, y_scl=scl
    )
    assert list(map(str, built.dependencies)) == ["lib/b.stq", "a.stq", "lib/x.scl", "y.scl"]
    assert built.score.template_path == Path("lib/t.csd")


def test_an_error_shows_the_macro_and_the_chain_of_includes(build):
    files = {"a_stq": f"\n{include('b.stq')}", "b_stq": "\n\n[p.0] $bad()"}
    (error,) = build(f"$bad(0) {{ 1:q }}\n{include('a.stq')}", **files).diagnostics
    chain = [("b.stq", 3, "$bad()"), ("a.stq", 2, '"b.stq"'), ("song.stq", 2, '"a.stq"')]
    assert places(error) == [("song.stq", 1, "q"), *chain]
    assert "--> song.stq:2:14" in render(error)


def test_a_mistake_in_a_macro_call_shows_the_chain_too(build):
    (error,) = build(include("a.stq"), a_stq="$none()").diagnostics
    assert places(error) == [("a.stq", 1, "$none"), ("song.stq", 1, '"a.stq"')]


def test_a_file_included_twice_plays_twice_and_defines_once(build):
    files = {"s_stq": SCALE, "a_stq": f'{include("s.stq")}use_scale(scale="s")\n[p.0] $two(so)'}
    built = build(include("a.stq") + include("./a.stq"), **files)
    assert [note.start for note in built.score.notes] == [0, 1, 2, 3]


@pytest.mark.parametrize(
    ("text", "inner", "file", "words"),
    [
        (include("no.stq") + 'use_scale(scale="s")\n[p.0] $two(do)', "", "song", "No such file"),
        (include("."), "", "song", "not a regular file"),
        (include(""), "", "song", "not empty"),
        ('include(path=a.stq) use_scale(scale="s")', SCALE, "song", "in quotes"),
        ("include()", "", "song", "needs 'path'"),
        (include("song.stq"), "", "song", "song.stq → song.stq"),
        (include("a.stq"), include("song.stq"), "a", "song.stq → a.stq → song.stq"),
        (include("a.stq"), "syntoniq(version=2)", "a", "no version 2"),
        (include("a.stq") * 2, 'mark(label="m")', "a", "included twice"),
        (include("a.stq") + SCALE.split("\n")[0], SCALE, "song", "already defined"),
        ('$i(0) { include(path="a.stq") }\n$i()', "", "song", "cannot come from a macro"),
        ('$p(0) { "a.stq" } include(path=$p())', "", "song", "cannot come from a macro"),
        (include("a.stq") + "}", "$open(0) {", "a", "no closing"),
        (include("a.stq") * 1001, "", "song", "at most 1,000 includes"),
    ],
    ids=range(14),
)
def test_one_mistake_is_one_error(build, text, inner, file, words):
    (error,) = build(text, a_stq=inner).diagnostics
    assert error.place.file == f"{file}.stq"
    assert words in f"{error.message} {error.hint}"


def test_nesting_and_size_are_limited(build, monkeypatch):
    files = {f"f{n}_stq": include(f"f{n + 1}.stq") for n in range(40)}
    assert "32 deep" in build(include("f0.stq"), **files).diagnostics[0].message
    monkeypatch.setattr(limits, "FILE_BYTES", 1000)
    assert "passes" in build(include("a.stq") * 3, a_stq=";" * 400).diagnostics[0].message


def test_strict_refuses_it(build):
    (error,) = build(include("a.stq"), strict=True, a_stq="[p.0] 1:c").diagnostics
    assert (error.code, underlined(error.place)) == ("extension", "include")


def test_exports_give_the_file_and_its_own_bytes(build):
    inner = "; é\r\n[p.0] 1:d".encode("utf-16")
    score = build(f"{include('lib/a.stq')}[p.0] 1:e", lib__a_stq=inner).score
    _, theirs, own = json.loads(to_json(score))["events"]
    assert (theirs["file"], inner[slice(*theirs["span"])].decode("utf-16")) == ("lib/a.stq", "1:d")
    assert ("file" in own, Path("song.stq").read_text()[slice(*own["span"])]) == (False, "1:e")
    assert "lib/a.stq[24,30)" in to_text(score)


def test_each_line_is_known_as_the_scores_own_or_included_or_a_macros(build):
    build(f"{include('a.stq')}[p.0] 1:c\n$line()", a_stq="$line(0) { [q.0] 1:c }\n[p.0] 1:c")
    reading = Reading(Report(Source.read(Path("song.stq"))))
    lines = [line for step in reading.steps if isinstance(step, list) for line in step]
    origins = [reading.reporter.expansion.origin(line.leader) for line in lines]
    assert origins == ["included", "own", "macro"]

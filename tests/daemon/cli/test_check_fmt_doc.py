import json

import pytest
from click.testing import CliRunner

from syntoniq import compile_file
from syntoniq.stq.directives import BY_KEYWORD
from syntoniq.text import limits
from syntoniq.tuning.built_in_scales import built_in_scale
from syntoniqd.cli.group import syntoniqd
from tests.support.scoring import compiled, music

UNTIDY = 'syntoniq(version=1)\nmark(label="café") ; ½\n[p.0] 1:c   d\n[p.10] 2:e\n\n[p.0] 1:c\n'
TIDY = UNTIDY.replace("[p.0] 1:c   d", " [p.0] 1:c d")
BROKEN = "syntoniq(version=1)\n[p.0]   1:q\n"
FORMS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 unmarked": lambda text: text.encode("utf-16-be"),
    "Windows-1252 and CRLF": lambda text: text.replace("\n", "\r\n").encode("cp1252"),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "mixed line ends": lambda text: text.replace("\n", "\r\n", 2).encode(),
    "no final newline": lambda text: text.rstrip().encode(),
}


def run(*arguments):
    return CliRunner().invoke(syntoniqd, list(map(str, arguments)), catch_exceptions=False)


@pytest.fixture
def save(tmp_path):
    def save(content, name="a.stq"):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.mark.parametrize(
    "form",
    [*FORMS.values(), lambda text: text.replace(" ", "\xa0"), lambda text: text.replace(" ", "\t")],
)
def test_a_file_as_editors_save_it_compiles_like_the_clean_one(save, form):
    clean = compile_file(save(UNTIDY)).score
    assert music(compile_file(save(form(UNTIDY), "A.STQ")).score) == music(clean)


def test_check_shows_the_place_and_the_line(save):
    result = run("check", path := save(BROKEN))
    assert result.exit_code == 1
    assert f"{path}:2:11: error[unknown-note]: " in result.stderr
    assert "[p.0]   1:q" in result.stderr


def test_check_takes_every_notation_in_a_folder_but_nothing_hidden(save, tmp_path):
    for name in ("a.stq", "deep/b.STQ", "c.td", ".d.stq", ".git/e.stq", "f.stq~", "g.txt"):
        save(BROKEN, name)
    files = {d["file"] for d in json.loads(run("check", "--json", tmp_path).stdout)}
    assert files == {str(tmp_path / name) for name in ("a.stq", "deep/b.STQ", "c.td")}


def test_a_note_too_high_to_sound_is_only_a_warning(save):
    result = run("check", "--json", save("syntoniq(version=1)\n[p.0] 1:c'7"))
    assert (result.exit_code, json.loads(result.stdout)[0]["severity"]) == (0, "warning")


def test_check_fails_on_a_missing_file_and_on_an_extension_when_strict(save, tmp_path):
    assert "No such file" in run("check", tmp_path / "gone.stq").stderr
    path = save("syntoniq(version=1) strum(gap=1)")
    assert (run("check", path).exit_code, run("check", "--strict", path).exit_code) == (0, 1)


def test_check_stops_a_compile_at_the_time_limit(save, monkeypatch):
    monkeypatch.setattr(limits, "COMPILE_SECONDS", 0.01)
    result = run("check", save("syntoniq(version=1)" + " tempo(bpm=9)" * 500_000))
    assert (result.exit_code, "longer than the limit" in result.stderr) == (1, True)


@pytest.mark.parametrize("form", FORMS)
def test_fmt_keeps_the_encoding_and_line_ends(save, form):
    path = save(FORMS[form](UNTIDY))
    assert run("fmt", path).exit_code == 0
    assert path.read_bytes() == FORMS[form](TIDY)


def test_fmt_check_changes_nothing_and_fails_if_it_would(save):
    assert run("fmt", "--check", path := save(UNTIDY)).exit_code == 1
    assert path.read_text() == UNTIDY
    assert run("fmt", "--check", save(TIDY)).exit_code == 0


def test_fmt_leaves_alone_errors_and_other_notations_and_goes_on(save):
    paths = [save(BROKEN), save(UNTIDY, "b.td"), save(UNTIDY, "c.stq")]
    result = run("fmt", *paths)
    assert [path.read_text() for path in paths] == [BROKEN, UNTIDY, TIDY]
    assert result.exit_code == 1
    assert "has errors" in result.output
    assert "only Syntoniq" in result.output


def test_doc_describes_every_parameter_of_every_directive():
    everything = run("doc").stdout
    for keyword, directive in BY_KEYWORD.items():
        page = run("doc", keyword).stdout
        assert page in everything
        assert all(f"\n    {name} " in page for name in directive.parameters)


def test_doc_suggests_the_directive_that_was_meant():
    result = run("doc", "tmpo")
    assert (result.exit_code, "'tempo'" in result.stderr) == (2, True)


def test_the_printed_built_in_scales_define_the_same_scales():
    scales = compiled(run("built-in-scales").stdout.replace('scale="', 'scale="my ')).scales
    for name in ("12-EDO", "19-EDO", "31-EDO", "JI", "vallotti", "kirnberger"):
        assert scales[f"my {name}"].degrees == built_in_scale(name).degrees

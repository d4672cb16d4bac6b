import re
from pathlib import Path

import pytest
from click.testing import CliRunner

from syntoniq import compile_text
from syntoniq.text.diagnostics import Report
from syntoniq.text.source import Source
from syntoniqd.cli.group import syntoniqd
from syntoniqd.settings.reading import read_values
from syntoniqd.settings.schema import Settings, each_setting


def init(folder):
    assert CliRunner().invoke(syntoniqd, ["init", str(folder)]).exit_code == 0
    return {path.name: path.read_text() for path in Path(folder).iterdir()}


@pytest.mark.parametrize("scale", ["31-EDO", "19-EDO", "12-EDO"])
def test_the_starter_compiles_in_each_scale_that_it_suggests(scale):
    song = init("new/project")["song.stq"].replace('scale="31-EDO"', f'scale="{scale}"')
    compilation = compile_text(song, "song.stq")
    assert not compilation.diagnostics
    assert [mark.label for mark in compilation.score.marks] == ["verse", "chorus"]


def test_its_settings_override_nothing_until_a_line_is_uncommented():
    def values(text):
        report = Report(Source.from_text(Path("syntoniqd.yaml"), text))
        return read_values(report), report.diagnostics

    text = init("project")["syntoniqd.yaml"]
    assert values(text) == ({}, [])
    defaults = {key: value for key, _, value in each_setting(Settings())}
    assert values(re.sub(r"(?m)^( *)# (?=\w+: )", r"\1", text)) == (defaults, [])


@pytest.mark.parametrize("score", ["song.stq", "mine.td"])
def test_nothing_is_overwritten_and_no_score_joins_an_existing_one(tmp_path, score):
    mine = {score: "mine", "syntoniqd.yaml": "also mine"}
    for name, text in mine.items():
        (tmp_path / name).write_text(text)
    assert init(tmp_path) == mine

import codecs
import re
from pathlib import Path
from typing import Literal, get_args, get_origin

import pytest
from hypothesis import given
from hypothesis import strategies as st

from syntoniq.text.diagnostics import Report
from syntoniq.text.source import Source
from syntoniqd.settings.load import changed_keys, load_settings, settings_files
from syntoniqd.settings.reading import read_values
from syntoniqd.settings.schema import AudioSettings, Settings, each_setting
from tests.support.paths import ROOT

DEFAULTS = {key: value for key, _, value in each_setting(Settings())}


def load(content, **flags):
    path = Path.cwd() / "syntoniqd.yaml"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return load_settings([path], flags)


def changes(content):
    settings, diagnostics = load(content)
    assert diagnostics == []
    return {key: value for key, _, value in each_setting(settings) if value != DEFAULTS[key]}


def test_the_reference_gives_every_setting_at_its_default():
    report = Report(Source.read(ROOT / "config/syntoniqd.yaml"))
    assert read_values(report) == DEFAULTS
    assert report.diagnostics == []


@pytest.mark.parametrize("page", ["config/syntoniqd.yaml", "docs/settings.md"])
def test_every_setting_choice_and_range_is_described(page):
    text = (ROOT / page).read_text()
    for key, declared, _ in each_setting(Settings()):
        assert page.startswith("config") or f"`{key}`" in text
        if get_origin(declared.type) is Literal:
            assert set(get_args(declared.type)) <= set(re.findall(r"\w+", text))
        if "range" in declared.metadata:
            assert "{} to {}".format(*declared.metadata["range"]) in text


def test_flags_beat_the_chosen_file_then_the_projects_then_the_users(tmp_path):
    chosen = tmp_path / "stage.yaml"
    chosen.write_text("audio: {device: chosen, output: alsa}")
    user, project, last = files = settings_files(tmp_path, chosen)
    assert (user.name, project, last) == ("config.yaml", tmp_path / "syntoniqd.yaml", chosen)
    user.parent.mkdir(parents=True)
    user.write_text("volume: 50\naudio: {device: user, buffer: 64}")
    project.write_text("audio: {device: project, buffer: 128}")
    settings, _ = load_settings(files, {"audio.output": "jack", "loop": None})
    assert settings == Settings(volume=50, loop=None, audio=AudioSettings("jack", "chosen", 128))


def test_only_the_chosen_file_has_to_exist(tmp_path):
    assert load_settings(settings_files(tmp_path, None), {}) == (Settings(), [])
    with pytest.raises(FileNotFoundError, match=r"stage\.yaml"):
        settings_files(tmp_path, tmp_path / "stage.yaml")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("", {}),
        ("# nothing\naudio:\n  # output: jack\nloop:\n", {}),
        ("audio: {output: null}", {"audio.output": "null"}),
        ("audio.output: jack", {"audio.output": "jack"}),
        ("audio: {device: 'null'}", {"audio.device": "null"}),
        ("audio:\n  device: hw:1,0", {"audio.device": "hw:1,0"}),
        ("audio: {buffer: 0128}", {"audio.buffer": 128}),
        ("loop: off", {"loop": None}),
        ("loop: No", {"loop": None}),
        ("loop: ~", {"loop": None}),
        ("loop: on", {}),
        ("loop: 'off'", {"loop": "off"}),
        ("loop: 1.10", {"loop": "1.10"}),
        ("loop: 007", {"loop": "007"}),
        ("loop: 12:30", {"loop": "12:30"}),
        ("loop: 2026-01-02", {"loop": "2026-01-02"}),
        ("click: yes\nweb: {enabled: Off}", {"click": True, "web.enabled": False}),
        ("tempo_percent: &n 62.5%\nvolume: *n", {"tempo_percent": 62.5, "volume": 62.5}),
    ],
)
def test_a_value_means_what_its_setting_takes(text, expected):
    assert changes(text) == expected


def test_a_path_starts_from_its_own_file_or_from_home(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", "/home/ada")
    file = tmp_path / "settings.yaml"
    file.write_text("score: ~/a.stq\nkeyboard.template: ../k.csd\nexport.wav: out/{name}.wav")
    settings, _ = load_settings([file], {})
    assert settings.score == Path("/home/ada/a.stq")
    assert settings.keyboard.template == tmp_path.parent / "k.csd"
    assert settings.export.wav == tmp_path / "out/{name}.wav"


CLEAN = "loop: été\naudio:\n  buffer: 64\n  output: jack # it's low\n"


@pytest.mark.parametrize(
    "saved",
    [
        codecs.BOM_UTF8 + CLEAN.encode(),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-be"),
        CLEAN.encode("cp1252"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("  ", "\t").replace(": ", ":\t"),
        CLEAN.replace(" ", "\xa0"),
    ],
)
def test_a_file_reads_the_same_however_an_editor_saved_it(saved):
    assert changes(saved) == {"loop": "été", "audio.buffer": 64, "audio.output": "jack"}


@pytest.mark.parametrize(
    ("text", "line", "column", "advice"),
    [
        ("volum: 3", 1, 1, "did you mean 'volume'"),
        ("tempo: 80", 1, 1, "did you mean 'tempo_percent'"),
        ("reload-at: beat", 1, 1, "did you mean 'reload_at'"),
        ("audio:\nbuffer: 64", 2, 1, "under 'audio:'"),
        ("audio:\n  volume: 64", 2, 3, "remove the indentation"),
        ("audio:\n  output: jakc", 2, 11, "did you mean 'jack'"),
        ("audio:\n  output: off", 2, 11, "the silent output"),
        ("audio: null", 1, 8, "output, device, buffer"),
        ("web: {port: 70000}", 1, 13, "from 0 to 65535"),
        ("audio.buffer: 64.5", 1, 15, "whole number"),
        ("tempo_percent: 0", 1, 16, "from 1 to 1000"),
        ("volume: .nan", 1, 9, "from 0 to 200"),
        ("volume: 1,5", 1, 9, "with a point"),
        ("click: ture", 1, 8, "did you mean 'true'"),
        ("export.wav: true", 1, 13, "needs a file name"),
        ("export:\n  wav: {name}.wav", 2, 14, "in quotes"),
        ("export.kbm: out/{nmae}.kbm", 1, 13, "cannot fill in {nmae}"),
        ("loop: [a, b]", 1, 7, "single value"),
        ("loop: “a..b”", 1, 7, "curly quotes"),
        ('score: "a\\0b"', 1, 8, "control character"),
        ('score: "C:\\songs"', 1, 8, "single quotes"),
        ("volume: 1\nvolume: 2", 2, 1, "given twice"),
        ("web: {port: 1}\nweb: {enabled: no}", 2, 1, "join the two"),
        ("web: {port: 1}\nweb.port: 2", 2, 1, "given twice"),
        ("volume = 50", 1, 1, "'name: value'"),
        ("click: on\nvolume:50\nloop: a", 2, 1, "space after the colon"),
        ("audio:\n  buffer: 64\n\toutput: jack", 3, 2, "with tabs"),
        ("loop: a\x07", 1, 8, "U+0007"),
        ("loop: !!python/name:os.getcwd", 1, 7, "no '!' tags"),
        ("loop: " + "[" * 5000, 1, 27, "nested too deeply"),
        ("#" * 70_000, 1, 1, "at most 64 kB"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_mistake_gets_its_place_and_advice(text, line, column, advice):
    settings, [found] = load(text)
    assert settings is None
    assert (found.place.file, found.place.line, found.place.column) == (
        str(Path.cwd() / "syntoniqd.yaml"),
        line,
        column,
    )
    assert advice in f"{found.message} {found.hint}"


def test_aliases_are_never_expanded():
    rows = [f"a{n}: &a{n} [{', '.join([f'*a{n - 1}'] * 9)}]" for n in range(1, 40)]
    text = "\n".join(["a0: &a0 x", *rows, "loop: *a39", "audio: &self {buffer: *self}"])
    settings, diagnostics = load(text)
    assert settings is None
    assert len(diagnostics) == 42


def test_a_file_that_cannot_be_read_is_an_error_and_a_misnamed_one_a_warning(tmp_path):
    (tmp_path / "syntoniqd.yml").write_text("volume: 1")
    settings, [warning] = load_settings(settings_files(tmp_path, None), {})
    assert (settings, warning.hint) == (Settings(), "name it syntoniqd.yaml")
    (tmp_path / "syntoniqd.yaml").mkdir()
    settings, [error] = load_settings(settings_files(tmp_path, None), {})
    assert settings is None
    assert "not a regular file" in error.message


PIECES = [*DEFAULTS, *":-?[]{},\"'\n\t&*!|>%#~1", ": ", "\n  ", "---", '"\\U99999999"', "\u2028"]


@given(st.lists(st.sampled_from(PIECES) | st.text(max_size=2)).map("".join))
def test_any_text_gives_settings_or_a_reason(text):
    settings, diagnostics = load(text)
    assert (settings is None) == bool(diagnostics)


def test_changed_keys_are_dotted():
    new = Settings(loop=None, audio=AudioSettings(buffer=64))
    assert changed_keys(Settings(), new) == {"loop", "audio.buffer"}
    assert changed_keys(new, new) == set()

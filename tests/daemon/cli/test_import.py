import io
import sys
import tomllib
import zipfile
from pathlib import Path

import pytest

from syntoniq import compile_file
from tests.support.audio import RATE, cents, pitch
from tests.support.daemon import run_command
from tests.support.exporting import run
from tests.support.importing import CLOSE, at, key, midi, musicxml, notes, time, tune
from tests.support.paths import ROOT
from tests.support.rehearsal import Rehearsal

AIR = musicxml([time(2) + notes("C E")], names=["Flûte"])
LAUGHS = '<!DOCTYPE s [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;&a;">]><score-partwise>&b;'


def archive(content, method=zipfile.ZIP_DEFLATED, name="score.xml"):
    with zipfile.ZipFile(packed := io.BytesIO(), "w", method) as file:
        file.writestr(name, content)
    return packed.getvalue()


def save(content, name="air.xml"):
    Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
    return name


def test_an_imported_piece_is_heard_in_31_edo(tmp_path):
    tempo = '<sound tempo="150"/>'
    save(musicxml([time(2) + tempo + notes("G# Ab") + CLOSE, notes("E 1:r")]), "air.musicxml")
    score = tmp_path / "air.stq"
    done = run_command("import", "air.musicxml", "--scale", "31-EDO", "-o", score)
    assert done.stderr == f"wrote {score}: 5 notes in 1 part\n"
    beat = RATE * 60 // 150
    with Rehearsal(score) as rehearsal:
        samples = rehearsal.until(5 * beat / RATE).samples()
    heard = [pitch(samples[n * beat + beat // 2 : (n + 1) * beat]) for n in range(5)]
    steps = [cents(hz, 261.6256) * 31 / 1200 for hz in heard]
    assert steps == pytest.approx([20, 21, 20, 21, 10], abs=0.05)


def test_the_score_is_named_after_the_file_and_overwrites_nothing():
    save(midi(tune(60) + tune(36, channel=9)), "air.mid")
    result = run("import", "air.mid")
    assert result.stderr == "wrote air.stq: 1 note in 1 part\nleft out: 1 drum note\n"
    Path("air.stq").write_text("mine")
    Path("link.stq").symlink_to("absent")
    for flags in ((), ("-o", "link.stq")):
        result = run("import", "air.mid", *flags)
        assert (result.exit_code, "overwrites nothing" in result.stderr) == (1, True)
    assert (Path("air.stq").read_text(), Path("absent").exists()) == ("mine", False)


@pytest.mark.parametrize(
    "content",
    [
        archive(AIR),
        AIR.encode("utf-16"),
        b"\xef\xbb\xbf\n" + AIR.encode(),
        AIR.encode("cp1252"),
        AIR.replace("UTF-8", "macintosh").encode("mac_roman"),
    ],
    ids=["compressed", "UTF-16", "after a blank line", "undeclared", "declared"],
)
def test_musicxml_is_read_however_it_was_saved(content):
    assert run("import", save(content)).exit_code == 0
    assert compile_file("air.stq").score.parts == ("flute",)


def test_a_scala_file_is_found_from_the_folder_of_the_score():
    Path("out").mkdir()
    save("fifths\n2\n3/2\n2\n", "my fifths.scl")
    run("import", save(AIR), "--scale", "my fifths.scl", "-o", "out/air.stq")
    score = compile_file("out/air.stq").score
    assert [note.segments[0].text for note in score.notes] == ["1:s0", "s1"]


def test_concert_pitch_and_pure_chords_go_into_the_score():
    assert "from 220 to 880 Hz" in run("import", save(AIR), "--a", "41.5").stderr
    run("import", save(AIR), "--scale", "Meantone", "--a", "415", "--pure")
    tuning = 'use_scale(scale="meantone")\nconcert_pitch(a=415)\npure_chords()\n'
    assert tuning in Path("air.stq").read_text()


REFUSED = {
    "the file is empty": lambda: "",
    "neither MusicXML nor a MIDI file": lambda: "%PDF-1.4",
    "no MusicXML score: it is <html>": lambda: "<html/>",
    "damaged at line 2": lambda: AIR[:-60],
    "XML entities": lambda: LAUGHS,
    "file is larger than 16 MB": lambda: bytes(17 << 20),
    "unpacks to more than 16 MB": lambda: archive(bytes(17 << 20)),
    "not compressed with deflate": lambda: archive(AIR, zipfile.ZIP_BZIP2),
    "archive is damaged": lambda: archive(AIR)[:-30],
    "holds no MusicXML score": lambda: archive(AIR, name="notes.txt"),
    "part Flûte, bar 1: <duration> holds 'x'": lambda: AIR.replace("<duration>60", "<duration>x"),
    "<step> holds 'H'": lambda: AIR.replace(">E<", ">H<"),
    "limit of 500 times": lambda: musicxml([notes("C") + CLOSE.replace("/>", ' times="99999"/>')]),
    "has no notes\n": lambda: musicxml([notes("r")]),
    "no notes but drums": lambda: midi(tune(36, channel=9)),
    "it ends too soon": lambda: midi(tune(60, 62))[:-6],
    "gives no unit of time": lambda: midi(tune(60), division=0),
    "plays more than the limit": lambda: midi(key(0, 1, 60) + key(10**8, 1, 60), division=1),
    "number with no end": lambda: midi(at(0, "text", text="\xff" * 5000)),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_a_bad_file_is_refused_with_its_cause(cause):
    result = run("import", save(REFUSED[cause]()))
    assert (result.exit_code, list(Path().glob("*.stq"))) == (1, [])
    assert result.stderr.startswith("error: air.xml: ")
    assert cause in result.stderr


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--scale", "mean"], "there is no scale 'mean'; --scale takes 5-EDO to 311-EDO"),
        (["--scale", "absent.scl"], "the scale cannot be used"),
        (["-o", "air.td"], "ends in .stq"),
        (["-o", "absent/air.stq"], "there is no folder absent"),
    ],
)
def test_a_bad_flag_is_refused_with_its_cause(flags, cause):
    result = run("import", save(AIR), *flags)
    assert (result.exit_code, cause in result.stderr) == (1, True)


def test_without_music21_midi_is_read_and_musicxml_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "music21", None)
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    [wanted] = project["optional-dependencies"]["musicxml"]
    assert f" -m pip install '{wanted}'" in run("import", save(AIR)).stderr
    assert run("import", save(midi(tune(60)), "air.mid")).exit_code == 0

import random
from pathlib import Path

import numpy as np
import pytest

from syntoniq.instruments import general_midi
from syntoniq.instruments.built_in import built_in_template
from syntoniq.instruments.catalog import timbre_named
from syntoniqd.client import ControlError
from syntoniqd.playback.keys_instrument import keys_instrument
from tests.support import soundfonts as sf
from tests.support.audio import cents, decibels, during, pitch, pitch_near
from tests.support.exporting import generate, performed, run, save, sound_of
from tests.support.rehearsal import Rehearsal
from tests.support.scoring import compiled, diagnostics, only_error, underlined

HELD = {sf.LOOPED: 1}
PRESETS = {
    (0, 0, "Once"): [{}],
    (0, 2, "Saron"): [{sf.KEYS: sf.between(60, 64), **HELD}],
    (0, 40, "Fiddle"): [HELD],
    (1, 2, "Detuned"): [{**HELD, sf.ROOT_KEY: 57, sf.FINE_TUNE: 30}],
    (1, 3, "Fading"): [{**HELD, sf.DECAY: 2400, sf.SUSTAIN: 300}],
    (1, 5, "Split"): [
        {sf.KEYS: sf.between(0, 59), **HELD, sf.PAN: -500},
        {sf.KEYS: sf.between(60, 127), **HELD, sf.PAN: 500},
    ],
    (1, 6, "Ringing"): [{**HELD, sf.RELEASE: 1200}],
    (1, 7, "Gong"): [{sf.KEYS: sf.between(69, 69), **HELD, sf.ROOT_KEY: 60, sf.CENTS_A_KEY: 0}],
    (1, 4, "Layers"): [
        {sf.VELOCITIES: sf.between(0, 80), **HELD, sf.PAN: -500},
        {sf.VELOCITIES: sf.between(81, 100), **HELD, sf.PAN: 500},
    ],
}


@pytest.fixture(autouse=True)
def bank(private_home):
    return sf.write_bank("own.sf2", PRESETS)


@pytest.mark.usefixtures("each_csound")
def test_a_preset_plays_at_the_exact_pitch_on_any_key_and_follows_a_glide():
    samples = sound_of(
        'instrument(soundfont="own.sf2" program=3 bank=1) use_scale(scale="JI")\n'
        "[p.0] 1:A,2 Bh E'2 A:&~ B"
    )[:, 0]
    for second, hz in enumerate([55, 385, 1100]):
        assert abs(cents(pitch(during(samples, second + 0.1, second + 1)), hz)) < 0.05
    assert abs(cents(pitch(during(samples, 3.47, 3.53)), 220 * 2**0.5)) < 5


def test_presets_with_too_many_samples_are_refused_before_any_is_loaded():
    def layers(count):
        return [{sf.START: offset} for offset in range(count)]

    presets = {(0, 0, "Huge"): layers(75), (0, 1, "Left"): layers(20), (0, 2, "Right"): layers(20)}
    path = sf.write_bank("large.sf2", presets, megabytes=16)

    def checked(*names):
        chosen = (f'instrument(soundfont="large.sf2" name="{n}" part={n})\n' for n in names)
        return run("check", save("".join([*chosen, *(f"[{n}.0] 1:c\n" for n in names)]))).output

    assert f"{path} has 1,200 MB of samples for it, and the limit is 512 MB" in checked("Huge")
    assert "no errors" in checked("Left")
    assert "320 MB of samples for it, 640 MB with the score's other" in checked("Left", "Right")
    with pytest.raises(ControlError, match="the limit is 512 MB"):
        keys_instrument(timbre_named("Acoustic Grand Piano"), path)


def test_a_bank_says_how_its_samples_are_tuned_looped_faded_and_layered():
    names = ["once", "Detuned", "Fading", "Layers"]
    text = "".join(f'instrument(soundfont="own.sf2" name="{n}" part={n})\n' for n in names)
    samples = sound_of(
        f"{text}[once.0] 1:c'\n\n[Detuned.0] 1:c\n\n[Fading.0] 2:c\n\n[Layers.0] 1:c c:> c:^"
    )
    left, right = samples.T
    assert decibels(during(left, 0, 0.18)) > -30
    assert not during(left, 0.2, 0.99).any()
    assert abs(cents(pitch(during(left, 1.1, 2)), 440) - 30) < 0.05
    start, falling, rest = (decibels(during(left, t, t + 0.05)) for t in (2.05, 2.45, 3.5))
    assert (start - falling, start - rest) == pytest.approx((10, 28.1), abs=0.3)
    sides = [
        decibels(during(left, t, t + 0.5)) > decibels(during(right, t, t + 0.5))
        for t in (4.3, 5.3, 6.3)
    ]
    assert sides == [True, False, False]


@pytest.mark.usefixtures("each_csound")
def test_each_note_gets_the_sample_of_its_own_key_in_every_output():
    wav = sound_of(
        """instrument(soundfont="own.sf2" name="Split")\n[p.0] 1/2:c' c c c' c':& c:& c' ~"""
    )
    with Rehearsal(Path("piece.stq").absolute(), loop=None) as rehearsal:
        live = rehearsal.until(3.5).frames()
    run("generate", "--score=piece.stq", "--csound=piece.csd")
    for samples in wav, live, performed("piece.csd"):
        notes = (during(samples, n / 2 + 0.1, n / 2 + 0.4).T for n in range(7))
        assert "".join("LR"[int(decibels(r) > decibels(le))] for le, r in notes) == "RLLRRLR"


def test_a_sample_that_its_key_does_not_transpose_has_the_pitch_of_that_key():
    samples = sound_of('instrument(soundfont="own.sf2" name="Gong")\n[p.0] 1:c\' c')[:, 0]
    for second, hz in enumerate([440, 220]):
        assert abs(cents(pitch(during(samples, second + 0.1, second + 1)), hz)) < 0.05


def test_a_repeated_sample_is_struck_as_the_first_was_whatever_rings_on():
    samples = sound_of(
        'instrument(soundfont="own.sf2" name="Ringing")\n[p.0] 1/8:' + "c " * 8  # 27.5 cycles each
    )[:, 0]
    first, *others = (during(samples, n / 8 + 0.01, n / 8 + 0.12) for n in range(8))
    for other in others:
        assert decibels(other) == pytest.approx(decibels(first), abs=0.2)
        assert np.corrcoef(other, first)[0, 1] > 0.8, "upside down"


@pytest.mark.usefixtures("each_csound")
@pytest.mark.parametrize("beside", ['soundfont="own.sf2" name="Violin"', 'name="sine"'])
def test_a_sample_does_not_cancel_its_unison(beside):
    entries = (f"{440 + n}/1760:~ {1320 - n}/1760:c" for n in range(8))  # eighths of a cycle apart
    lines = "".join(f"[p.0] 1:c 1/2:~\n[q.0] {entry} 1/2:~\n\n" for entry in entries)
    chosen = f'instrument(soundfont="own.sf2" name="Violin" part=q) instrument({beside} part=p)'
    samples = sound_of(f"{chosen}\n{lines}")[:, 0]
    for start in np.arange(8) * 1.5:
        alone = decibels(during(samples, start + 0.1, start + 0.2))
        assert decibels(during(samples, start + 0.3, start + 0.9)) > alone + 1


def test_every_general_midi_name_sounds_from_the_bank_that_comes_with_csound():
    Path("syntoniqd.yaml").write_text("soundfont: /usr/share/sounds/sf2/sf_GMbank.sf2")
    names = list(enumerate(general_midi.NAMES[:112]))
    text = "".join(f'instrument(name="{name.upper()}" part=p{n})\n' for n, name in names)
    samples = sound_of(text + "".join(f"[p{n}.0] 1/2:c'\n\n" for n, _ in names)).mean(axis=1)
    quiet = [name for n, name in names if decibels(during(samples, n / 2 + 0.1, n / 2 + 0.5)) < -50]
    assert not quiet
    for name in "Acoustic Grand Piano", "Trombone":
        alone = during(sound_of(f'instrument(name="{name}")\n[p.0] 1:c\'')[:, 0], 0.1, 1)
        assert abs(cents(pitch_near(alone, 440), 440)) < 5


def test_a_name_is_found_however_it_is_spelled_and_ours_come_first():
    assert timbre_named("acoustic guitar NYLON").program == 25
    assert timbre_named("flute").bank is None
    assert timbre_named("Flute").bank == 1
    assert timbre_named("Strings").name == "strings"
    assert len({timbre_named(name).instrument for name in general_midi.NAMES}) == 128


def test_the_setting_names_the_bank_from_a_folder_above(bank):
    Path("syntoniqd.yaml").write_text("soundfont: own.sf2")
    save('instrument(name="violin")\n[p.0] 1:c', "songs/fine.stq")
    save('instrument(name="cello")\n[p.0] 1:c', "songs/lacking.stq")
    done = run("check", "songs")
    assert done.exit_code == 1
    assert (
        f"lacking.stq:1:37: error[soundfont]: 'Cello' cannot be played: the SoundFont {bank}"
        in done.stderr
    )
    assert "1 error" in done.stderr


def test_a_system_with_no_bank_says_what_to_install(monkeypatch):
    monkeypatch.setattr("syntoniq.instruments.built_in._SYSTEM_BANKS", ())
    told = generate('instrument(name="violin")\n[p.0] 1:c', "--wav=a.wav", status=1)
    assert "csound-soundfont" in told


def test_a_path_stays_text_in_csound(bank):
    odd = '$X \\"é;<CsScore> {{.sf2'
    bank.rename(odd.replace("\\", ""))
    text = f'instrument(soundfont="{odd}" program=41)\n[p.0] 1:a'
    generate(text, "--csound=a.csd")
    assert abs(cents(pitch(performed("a.csd")[:, 0]), 440)) < 0.05


@pytest.mark.parametrize(
    ("arguments", "place", "words"),
    [
        ('soundfont="none.sf2"', '"none.sf2"', "none.sf2 does not exist"),
        ('soundfont="."', '"."', "is not a file"),
        ('soundfont="own.sf2" program=9', '"own.sf2"', "program=3 bank=1 (Saron)"),
        ('soundfont="own.sf2" name="sarong"', '"own.sf2"', "did you mean 'Saron'?"),
        ('name="piano"', '"piano"', "did you mean 'Acoustic Grand Piano' or"),
        ('name="stirngs"', '"stirngs"', "did you mean 'strings'"),
        ('name="violin" program=3', '"violin"', "not both"),
        ('name="reed" bank=2', '"reed"', "has no bank"),
        ('name="own.sf2"', '"own.sf2"', 'write soundfont="own.sf2"'),
        ("pan=+40", "+40", "write 40"),
        ("level=80%", "80%", "write 80"),
        ("pan=-101", "-101", "from -100 to 100"),
    ],
)
def test_a_mistake_is_named_at_its_place(arguments, place, words):
    error = only_error(f"instrument({arguments})\n[p.0] 1:c")
    assert words in f"{error.message} {error.hint}"
    assert underlined(error.place) == place


def test_a_damaged_bank_is_a_diagnostic_or_still_plays(bank):
    whole, chance, refused = bank.read_bytes(), random.Random(2), 0
    text = 'instrument(soundfont="own.sf2" program=3)\n[p.0] 1:c'
    for number in range(300):
        data = bytearray(whole[: chance.randrange(len(whole))] if number < 50 else whole)
        for _ in range(8 * (number >= 50)):
            data[chance.randrange(-900, 70)] = chance.choice([0, 1, 127, 255])
        Path(f"{number}.sf2").write_bytes(data)
        if found := diagnostics(damaged := text.replace("own", str(number))):
            refused += 1
            assert [problem.code for problem in found] == ["soundfont"]
        else:
            assert "Preset gi" in built_in_template(compiled(damaged).timbres, None, []).orchestra
    assert 100 < refused < 300

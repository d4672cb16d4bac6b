"""The synthesized instruments, measured on what Csound renders."""

import random
from itertools import combinations

import numpy as np
import pytest

from syntoniq.instruments.catalog import SYNTHESIZED
from tests.support.audio import RATE, cents, decibels, during, pitch_near, strength
from tests.support.exporting import sound_of

PITCHES = [55, 220, 622.254, 1760, 3011, 7013]
TRIAL = (
    "".join(f"set_base_pitch(absolute={hz})\n[p.0] 1:c 1:~\n" for hz in PITCHES)
    + """set_base_pitch(absolute=220)
[p.0] 1:c:^ 1:~ 1:c:&~ 1/2:c' 3/2:~ 1:c 1:~ 1/4:c c c c 1:~
  [p] 64@0 16@5< 127@6 64@7
"""
)
MARCATO, GLIDE, HAIRPIN, REPEATS = 12, 14, 17, 19
_heard = {}


def heard(name):
    if name not in _heard:
        _heard[name] = sound_of(f'instrument(name="{name}")\n{TRIAL}')[:, 0]
    return _heard[name]


def note(name, hz, start=0, end=1):
    return during(heard(name), 2 * PITCHES.index(hz) + start, 2 * PITCHES.index(hz) + end)


def spectrum(samples):
    power = np.abs(np.fft.rfft(samples * np.blackman(len(samples)) ** 2)) ** 2
    return np.fft.rfftfreq(len(samples), 1 / RATE), power / power.sum()


def envelope(samples):
    """Of a note at 220 Hz, with eleven cycles to each step."""
    return np.sqrt(np.mean(samples.reshape(-1, RATE // 20) ** 2, axis=1))


@pytest.mark.parametrize("name", SYNTHESIZED)
def test_it_is_in_tune_clean_and_expressive(name):
    for hz in PITCHES[:4]:
        assert abs(cents(pitch_near(note(name, hz, 0.1), hz), hz)) < 0.1
    for hz in PITCHES[3:]:
        bins, power = spectrum(note(name, hz, 0.1))
        between_harmonics = np.abs((bins + hz / 2) % hz - hz / 2) > 100
        assert power[between_harmonics].sum() < 1e-7, f"it aliases at {hz} Hz"
    whole = np.concatenate([np.zeros(RATE), note(name, 55, 0, 2)])
    power = np.abs(np.fft.rfft(whole)) ** 2
    assert power[np.fft.rfftfreq(len(whole), 1 / RATE) > 3000].sum() < 3e-7 * power.sum(), "a click"

    samples, plain = heard(name), note(name, 220)
    assert 3 < decibels(during(samples, MARCATO, MARCATO + 1)) - decibels(plain) < 6
    halfway = 220 * 2**0.5
    assert abs(cents(pitch_near(during(samples, GLIDE + 0.47, GLIDE + 0.53), halfway), halfway)) < 5
    swell = envelope(during(samples, HAIRPIN, HAIRPIN + 1)) / envelope(plain)
    assert swell[[5, 10, 18]] == pytest.approx(
        8 ** (np.array([5.5, 10.5, 18.5]) / 20) / 4, rel=0.06
    )
    attacks = [
        np.abs(during(samples, REPEATS + n / 4 + 0.005, REPEATS + n / 4 + 0.2)) for n in range(4)
    ]
    loudness = [decibels(attack) for attack in attacks]
    assert max(loudness) - min(loudness) < 0.3
    assert max(map(max, attacks)) < 1.12 * min(map(max, attacks))


def test_they_are_alike_in_loudness_and_unlike_in_sound():
    for hz in PITCHES[:4]:
        loudness = [decibels(note(name, hz)) for name in SYNTHESIZED]
        assert max(loudness) - min(loudness) < 3

    def harmonics(name):
        found = np.array([strength(note(name, 220, 0.1, 0.5), 220 * n) for n in range(1, 17)])
        return 20 * np.log10(np.maximum(found / found.max(), 0.01))

    def shape(name):
        found = np.sqrt(np.mean(note(name, 220, 0, 1.5)[:71940].reshape(-1, 218) ** 2, axis=1))
        return found / found.max()

    for one, other in combinations(SYNTHESIZED, 2):
        assert np.abs(harmonics(one) - harmonics(other)).max() > 6, (one, other)
        assert np.abs(shape(one) - shape(other)).max() > 0.2, (one, other)


@pytest.mark.usefixtures("each_csound")
def test_a_unison_is_louder_than_either_voice_however_it_is_reached():
    chance, cases, text = random.Random(1), [], ""
    for number in range(36):
        one, other = chance.choices(list(SYNTHESIZED), k=2)
        other, hz = one if number % 2 else other, round(55 * 32 ** chance.random(), 3)
        wait = f"{chance.randrange(100, 400) / 1000}"
        entry = [f"{wait}:~", f"{wait}:d:~", f"{wait}:g,:&~"][number % 3]
        text += f'instrument(name="{one}" part=a{number}) instrument(name="{other}" part=b{number})'
        text += f" set_base_pitch(absolute={hz})\n[a{number}.0] 1:c 1:~\n"
        text += f"[b{number}.0] {entry} {1 - float(wait):.3f}:c 1:~\n"
        text += f"instrument(pan=-100 part=a{number})\n"
        cases.append(hz)
    samples = sound_of(text)
    for number, hz in enumerate(cases):
        # The left has both voices, and the right only the second.
        both, second = (
            during(samples[:, side], 2 * number + 0.6, 2 * number + 0.9) for side in (0, 1)
        )
        first = both - second
        assert decibels(both) > max(decibels(first), decibels(second))
        assert strength(both, hz) > 0.97 * (strength(first, hz) + strength(second, hz))


def test_notes_that_are_not_quite_in_unison_still_beat():
    samples = sound_of(
        'instrument(name="sine") set_base_pitch(absolute=1760)\n'
        "set_base_pitch(absolute=1760.5 part=b)\n[a.0] 2:c\n[b.0] 2:c"
    )[:, 0]
    assert decibels(during(samples, 0.99, 1.01)) < decibels(during(samples, 0.1, 0.2)) - 25

import pytest

from syntoniq.export.scala import to_scl
from syntoniq.intonation.tempering import scale_named
from syntoniq.keys.layout_choices import LayoutChoices
from tests.support.scoring import compiled, diagnostics, only_error, pitches

# From c# to b, as in the Scala archive's pyth_12, meanquar, meansixth, vallotti, young, werck3
# and kirnberger.
PUBLISHED = {
    "pythagorean": "113.69 203.91 294.13 407.82 498.04 611.73 701.96 815.64 905.87 996.09 1109.78",
    "meantone": "76.05 193.16 310.26 386.31 503.42 579.47 696.58 772.63 889.74 1006.84 1082.89",
    "sixth-comma": "88.59 196.74 304.89 393.48 501.63 590.22 698.37 786.96 895.11 1003.26 1091.85",
    "vallotti": "94.13 196.09 298.04 392.18 501.96 592.18 698.04 796.09 894.13 1000 1090.22",
    "young": "90.22 196.09 294.13 392.18 498.04 588.27 698.04 792.18 894.13 996.09 1090.22",
    "werckmeister": "90.22 192.18 294.13 390.22 498.04 588.27 696.09 792.18 888.27 996.09 1092.18",
    "kirnberger": "90.22 193.16 294.13 386.31 498.04 590.22 696.58 792.18 889.74 996.09 1088.27",
}


@pytest.mark.parametrize("name", PUBLISHED)
def test_a_temperament_has_its_published_cents(name):
    degrees = scale_named(name).degrees
    assert " ".join(degree.name for degree in degrees) == "c c# d e% e f f# g g# a b% b"
    published = [0, *map(float, PUBLISHED[name].split())]
    assert [degree.interval.cents for degree in degrees] == pytest.approx(published, abs=0.006)


@pytest.mark.parametrize("name", PUBLISHED)
def test_only_a_circle_of_twelve_has_enharmonic_notes(name):
    found = pitches(f'use_scale(scale="{name}")\n[a.0] 1:g# a% b# c\' f## g c% b,')
    is_circle = name not in ("pythagorean", "meantone", "sixth-comma")
    assert {one == other for one, other in zip(found[::2], found[1::2], strict=True)} == {is_circle}


def test_just_letters_take_signs_for_commas_and_primes():
    found = pitches('use_scale(scale="JI-letters")\n[a.0] 1:c e- g b%7 f11\' a%13 e%+ d/7 f7/7')
    assert found == ["100", "125", "150", "175", "275", "162.5", "120", "800/7", "400/3"]


def test_a_sign_that_a_scale_lacks_is_an_error():
    assert only_error('use_scale(scale="meantone")\n[a.0] 1:e-').hint.endswith("any of # %")
    assert only_error(f'use_scale(scale="meantone")\n[a.0] 1:e{"#" * 10**5}').code == "limit"


def test_a_scores_own_scale_of_the_same_name_wins():
    own = 'define_scale(scale="young") << 1 c 7/4 g >> use_scale(scale="young")\n[a.0] 1:g'
    assert pitches(own) == ["175"]
    assert not diagnostics(own, strict=True)
    assert len(scale_named("young", compiled(own)).degrees) == 2


def test_the_twelve_degrees_are_a_layout_and_a_scala_file():
    key = LayoutChoices().offers("piano")["JI-letters"]().key((1, 64))
    assert (key.name, str(key.interval)) == ("e-", "5/4")
    assert " 12\n" in to_scl(compiled('use_scale(scale="meantone")\n[a.0] 1:a%'))

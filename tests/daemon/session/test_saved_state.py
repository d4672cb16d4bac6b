import json
import os
from pathlib import Path

import pytest

from syntoniqd.session.saved_state import SavedState, load_state, save_state, state_path
from syntoniqd.transport.loop import Loop
from syntoniqd.transport.mix import Mix
from syntoniqd.transport.rehearsal import Rehearsal

PROJECT = Path("/home/ada/music")
WALTZ, USUAL = PROJECT / "waltz.stq", Rehearsal(click=True)
MIX = Mix(frozenset(["bass", "harp"]), frozenset(["tune"]))
STATE = SavedState(WALTZ, True, {WALTZ: Rehearsal(Loop("verse..coda"), 62.5, True, MIX)})

# Users have files like this one, under this name. Neither may ever be edited.
VERSION_1_NAME = "1659f2908c08dd8b.json"
VERSION_1 = """{
  "version": 1,
  "project": "/home/ada/music",
  "score": "/home/ada/music/waltz.stq",
  "pinned": true,
  "loop": "verse..coda",
  "tempo_percent": 62.5,
  "muted": ["bass", "harp"],
  "soloed": ["tune"]
}
"""


@pytest.fixture
def file(private_home):
    folder = private_home / "state/syntoniqd"
    folder.mkdir(parents=True)
    return folder / VERSION_1_NAME


def edited(**changes):
    return json.dumps(json.loads(VERSION_1) | changes)


def test_a_version_1_file_opens(file):
    file.write_text(VERSION_1)
    assert load_state(PROJECT, USUAL, pytest.fail) == STATE


def test_a_version_2_file_opens(file):
    file.write_text(edited(version=2, levels={"alto": 150}, featured=["tune"], transpose="15/16"))
    mix = MIX._replace(levels=(("alto", 150),), featured={"tune"}, transposition=15 / 16)
    own = STATE.rehearsals[WALTZ]._replace(mix=mix, transpose="15/16")
    assert load_state(PROJECT, USUAL, pytest.fail) == STATE._replace(rehearsals={WALTZ: own})


def test_what_a_score_left_as_the_settings_gave_it_follows_them():
    save_state(PROJECT, STATE, USUAL)
    own = load_state(PROJECT, Rehearsal(None, 90, False), pytest.fail).rehearsals[WALTZ]
    assert own == STATE.rehearsals[WALTZ]._replace(click=False)


@pytest.mark.parametrize(
    "state",
    [
        SavedState(None, False, {}),
        SavedState(
            odd := Path(os.fsdecode(b"/caf\xe9.stq")),
            True,
            {odd: Rehearsal(Loop('é "1"\n')), WALTZ: Rehearsal(None).transposed("-50c")},
        ),
    ],
)
def test_what_is_saved_comes_back(state):
    save_state(PROJECT, STATE, USUAL)
    save_state(PROJECT, state, USUAL)
    assert load_state(PROJECT, USUAL, pytest.fail) == state


def test_each_project_has_its_own_state_outside_it(tmp_path):
    (tmp_path / "one").mkdir()
    (tmp_path / "link").symlink_to("one")
    save_state(tmp_path / "one", STATE, USUAL)
    assert load_state(tmp_path / "link", USUAL, pytest.fail) == STATE
    assert load_state(tmp_path / "two", USUAL, pytest.fail) is None
    assert not list((tmp_path / "one").iterdir())


@pytest.mark.parametrize(
    "damaged",
    [
        "",
        VERSION_1[:70],
        "[" * 100_000,
        "[]",
        '{"version": 1}',
        edited(version="1"),
        edited(tempo_percent=0),
        edited(tempo_percent=float("nan")),
        edited(tempo_percent=True),
        edited(muted="bass"),
        edited(soloed=[1]),
        edited(score="a\0"),
        edited(version=3),
        edited(version=3, rehearsals={"a.stq": []}),
        edited(version=3, rehearsals={"a.stq": {"transpose": "up"}}),
    ],
    ids=range(15),
)
def test_a_damaged_file_is_set_aside_and_so_is_the_next(file, damaged):
    warnings = []
    for text in (damaged, "worse"):
        file.write_text(text)
        assert load_state(PROJECT, USUAL, warnings.append) is None
    kept = sorted(file.parent.iterdir())
    assert [path.read_text() for path in kept] == [damaged, "worse"]
    assert all(path.name in warning for path, warning in zip(kept, warnings, strict=True))


def test_a_newer_format_is_left_unharmed(file):
    file.write_text(edited(version=4))
    warnings = []
    assert load_state(PROJECT, USUAL, warnings.append) is None
    save_state(PROJECT, STATE, USUAL)
    assert state_path(PROJECT).read_text() == edited(version=4)
    assert "newer" in warnings[0]

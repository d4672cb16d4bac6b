from syntoniq import compile_text
from syntoniq.csound.cue_sheet import cue_sheet

BODY = 'instrument(name="reed" pan=-50)\n[p.0] 1:c:^ d e:>\n'


def score_of(body):
    return compile_text(f"syntoniq(version=1)\n{body}").score


def test_attributes_reach_the_cue_sheet_whole():
    sheet = cue_sheet(score := score_of(BODY))
    assert [cue.attributes for cue in sheet.cues] == [note.attributes for note in score.notes]
    assert list(sheet.cues.column("velocity")) == [108, 72, 96]
    assert sheet.parts["p"].sound.pan == -0.5


def test_moving_an_instrument_directive_changes_no_part():
    assert cue_sheet(score_of(BODY)).parts == cue_sheet(score_of(f"; moved\n{BODY}")).parts

from pathlib import Path

import pytest
from lsprotocol.types import Position

from syntoniqd.lsp.analysis import analyse
from syntoniqd.lsp.positions import Buffer
from syntoniqd.lsp.rehearsal import actions

SCORE = """syntoniq(version=1) time_signature(beats=2 pickup=1)
[p.0] 1:c | 2:d | e
time_signature(bar=1)
[p.0] 2:f
"""


@pytest.mark.parametrize(
    ("start", "end", "offered"),
    [
        ((1, 0), (1, 0), {"Play from bar 0": "@0", "Loop bars 0-2": "@0-2"}),
        ((1, 12), (1, 15), {"Play from bar 1": "@1", "Loop bar 1": "@1-1"}),
        ((3, 0), (3, 0), {}),
        ((0, 0), (0, 0), {}),
    ],
)
def test_the_selected_bars_can_be_looped_if_their_numbers_lead_there(start, end, offered):
    analysis = analyse(Buffer.of("file:///a.stq", Path("/a.stq"), SCORE, "utf-16"))
    found = actions(analysis, Position(*start), Position(*end))
    assert {action.title: action.command.arguments[1] for action in found} == offered

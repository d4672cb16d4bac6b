import json

from syntoniqd.console.position_line import position_line
from syntoniqd.session.saved_state import SavedState, save_state, state_path
from syntoniqd.transport.loop import Loop
from syntoniqd.transport.rehearsal import Rehearsal
from tests.support.daemon import Daemon
from tests.support.scores import project, score

SET = "time_signature(beats=4)\n[p.0] loop 1:h200 h300 h{}"


def test_an_endless_set_goes_by_bars_and_keeps_its_count_between_runs(tmp_path):
    piece = project(tmp_path / "set", SET.format(400))
    save_state(piece.parent, SavedState(piece, False, {}, 1996.5), Rehearsal(Loop(), 100, False))
    with Daemon(piece.parent, "--tempo-percent", 1, record=False) as daemon:
        status = daemon.wait_status(endless=True, loop_beats=[0, None], beat=lambda n: n > 1996.501)
        assert (status["beats"], status["bar"]) == (None, 500)
        assert "/" not in position_line(status)
        piece.write_text(score(SET.format(500)))
        daemon.wait_console("saved, takes over at bar 501 in ")
        piece.write_text(score(SET.format(500) + "\n[p.1] 3:h100"))
        daemon.wait_console("this version ends after 3 beats")
    assert 1996.5 < json.loads(state_path(piece.parent).read_text())["beat"] < 2000

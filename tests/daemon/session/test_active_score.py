"""Which changes in the folder switch the score, and which files leave errors behind."""

import os
import shutil
import subprocess

import pytest

from syntoniqd import ControlError
from tests.support.daemon import COMMAND, Daemon
from tests.support.scores import score
from tests.support.waiting import wait_for

BURST = "a score that changes along with other files does not take over"
CONFLICT = "piece.sync-conflict-20250304-101112-K3LMNOP.stq"


def tune(hz):
    return score(f"[p.0] 1:h{hz}   h{hz}")


def older(path, text):
    path.parent.mkdir(exist_ok=True)
    path.write_text(text)
    os.utime(path, (0, 0))
    return path


def shell(folder, line):
    git = "git() { command git -c user.name=M -c user.email=m@example.org $@; }"
    environment = {**os.environ, "GIT_CONFIG_GLOBAL": os.devnull}
    subprocess.run(["bash", "-ec", f"{git}; {line}"], cwd=folder, env=environment, check=True)


def armed_scores(daemon):
    return {event["score"] for event in daemon.events if event["event"] == "armed"}


def test_copies_and_conflict_copies_do_not_take_over_even_after_a_restart(piece):
    folder, other = piece.parent, older(piece.with_name("other.stq"), tune(500))
    with Daemon(folder, "--paused", record=False) as daemon:
        daemon.wait_status(score=str(piece), scores=lambda found: len(found) == 2)
        (folder / CONFLICT).write_text(tune(600))
        daemon.wait_console("is a sync tool's conflict copy, so it does not take over")
        shell(folder, "mkdir backup; cp -p meter.csd piece.stq backup")
        daemon.wait_console("backup/piece.stq only repeats piece.stq")
        piece.write_text(tune(700))
        other.write_text(tune(510))
        daemon.wait_event("armed", version=2)
        daemon.wait_console(BURST)
        shell(folder, "cp -p piece.stq backup")
        wait_for(lambda: daemon.console.count("only repeats piece.stq") == 2)
        shutil.copy(other, folder / "second.stq")
        daemon.wait_console("second.stq only repeats other.stq")
        assert armed_scores(daemon) == {str(piece)}
    (folder / CONFLICT).write_text(tune(610))
    shutil.copy(piece, folder / "third.stq")
    with Daemon(folder, "--paused", record=False) as daemon:
        assert daemon.wait_status(version=bool)["score"] == str(piece)
        daemon.wait_status(scores=lambda found: len(found) == 6)
        (folder / "second.stq").write_text(tune(510) + " ")
        daemon.wait_status(score=str(folder / "second.stq"))
        (folder / "second.stq").rename(folder / "renamed.stq")
        daemon.wait_status(score=str(folder / "renamed.stq"), diagnostics=[])
        daemon.send("use", file=CONFLICT)
        daemon.wait_status(score=str(folder / CONFLICT))


def test_fmt_and_git_reload_the_active_score_and_switch_to_no_other(piece):
    folder, other = piece.parent, older(piece.with_name("other.stq"), tune(500))
    older(folder / "zither.stq", tune(600))
    piece.write_text(tune(100))
    branch = "git checkout -qb {}; sed -i s/{}/g *.stq; git commit -qam change"
    shell(folder, "git init -qb first; git add .; git commit -qm start")
    shell(folder, branch.format("all", "00/10") + "; " + branch.format("one", "510/520"))
    shell(folder, "git checkout -q first; touch -t 200001010000 other.stq zither.stq")
    with Daemon(folder, "--paused", record=False) as daemon:
        daemon.wait_status(score=str(piece), scores=lambda found: len(found) == 3)
        for count, name in enumerate(("all", "one"), 1):
            shell(folder, f"git checkout -q {name}")
            wait_for(lambda count=count: daemon.console.count(BURST) == count)
        shell(folder, f"touch -t 200001010000 .git/*HEAD; {COMMAND} fmt zither.stq")
        daemon.wait_console("zither.stq was only formatted")
        said = daemon.console.count("does not take over")
        shell(folder, f"{COMMAND} fmt piece.stq *.stq")
        wait_for(lambda: daemon.console.count("does not take over") > said)
        daemon.wait_status(version=3)
        assert armed_scores(daemon) == {str(piece)}
        other.write_text(tune(530))
        daemon.wait_status(score=str(other))


@pytest.mark.parametrize("elsewhere", ["", "--separate-git-dir=../repository"])
def test_a_score_that_git_restores_does_not_take_over_but_one_just_committed_does(piece, elsewhere):
    folder, other = piece.parent, older(piece.with_name("other.stq"), tune(500))
    shell(folder, f"git init -q {elsewhere}; git add .; git commit -qm start")
    shell(folder, "sed -i s/500/510/g other.stq; git commit -qam change; touch piece.stq")
    with Daemon(folder, "--paused", record=False) as daemon:
        daemon.wait_status(score=str(piece), scores=lambda found: len(found) == 2)
        for count, line in enumerate(("git checkout -q HEAD~ --", "git restore -SW"), 1):
            shell(folder, f"{line} other.stq")
            wait_for(lambda count=count: daemon.console.count(BURST) == count)
        assert armed_scores(daemon) <= {str(piece)}
        shell(folder, "sed -i s/510/520/g other.stq; git commit -qam again")
        daemon.wait_status(score=str(other))


def test_a_save_takes_over_although_the_check_after_a_burst_reads_it_first(piece):
    others = [older(piece.with_name(f"{hz}.stq"), tune(hz)) for hz in (500, 600)]
    with Daemon(piece.parent, "--paused", record=False) as daemon:
        daemon.wait_status(score=str(piece), scores=lambda found: len(found) == 3)
        daemon.child("compiler").suspend()
        for path, hz in zip(others, (510, 610), strict=True):
            path.write_text(tune(hz))
        daemon.wait_console(BURST)
        others[1].write_text(tune(620))
        daemon.child("compiler").resume()
        daemon.wait_status(score=str(others[1]))


def test_with_nothing_to_play_a_burst_brings_a_score_but_no_conflict_copy(piece):
    piece.rename(piece.with_name(CONFLICT))
    with Daemon(piece.parent, "--paused", record=False) as daemon:
        daemon.wait_console("nothing to play yet")
        assert "conflict copy" in daemon.console
        for name in ("a.stq", "b.stq"):
            piece.with_name(name).write_text(tune(500))
        assert "conflict" not in os.path.basename(daemon.wait_status(version=bool)["score"])


def test_a_file_that_is_refused_or_gone_leaves_no_errors(piece, tmp_path):
    folder, broken = piece.parent, score("[p.0] 1:nonesuch")
    (folder / "take.mid").write_bytes(b"MThd\0\0\0\6\0\1\xff\xfe")
    (tmp_path / "outside.stq").write_text(broken)
    for name in ("deleted.stq", "renamed.stq", "moved/a.stq", "removed/a.stq"):
        older(folder / name, broken)
    (plain := tmp_path / "plain.txt").write_text(score("[p.0] 1:h500", template=None))
    with Daemon(folder, "--paused", record=False) as daemon:
        daemon.wait_status(diagnostics=lambda found: len(found) == 4)
        shell(folder, "rm -r deleted.stq removed; mv renamed.stq renamed.old; mv moved ..")
        daemon.wait_status(diagnostics=[], scores=[str(piece)])
        refusals = {"take.mid": "take.mid: it is not a score", "../outside.stq": "nonesuch"}
        for file, words in refusals.items():
            with pytest.raises(ControlError, match=words):
                daemon.send("use", file=file)
        status = daemon.status()
        assert (status["diagnostics"], status["scores"]) == ([], [str(piece)])
        assert "MThd" not in daemon.console
        daemon.send("use", file=str(plain))
        plain.write_text(broken)
        daemon.wait_status(diagnostics=bool)
        daemon.send("use", file="piece.stq")
        plain.unlink()
        daemon.wait_status(diagnostics=[], scores=[str(piece)])


def test_an_included_file_reloads_its_score_and_never_takes_over(piece):
    verse, coda = piece.with_name("verse.stq"), piece.with_name("coda.stq")
    older(piece, tune(100) + 'include(path="coda.stq") include(path="verse.stq")')
    coda.write_text("[p.0] 1:h100")
    verse.write_text("syntoniq(version=1) reset_tuning()\n[p.0] 1:c")
    with Daemon(piece.parent, "--paused", record=False) as daemon:
        both = [str(piece), str(verse)]
        daemon.wait_status(score=str(piece), beats=4, scores=both, diagnostics=[])
        verse.write_text("syntoniq(version=1) reset_tuning()\n[p.0] 2:c")
        daemon.wait_status(score=str(piece), beats=5)
        with pytest.raises(ControlError, match=r"only a part of piece\.stq"):
            daemon.send("use", file="coda.stq")
        assert "error" not in daemon.console
        coda.write_text("\n[p.0] 1:oops")
        (found,) = daemon.wait_status(diagnostics=bool)["diagnostics"]
        assert (found["file"], found["line"]) == (str(coda), 2)
        coda.write_text("[p.0] 3:h100")
        daemon.wait_status(score=str(piece), beats=7, diagnostics=[])
        assert armed_scores(daemon) == {str(piece)}

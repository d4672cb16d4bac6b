"""Every command gets an answer, and those that silence the music wait for nothing."""

import asyncio
import json
import os
import socket
import sys
from pathlib import Path

import pytest

from syntoniqd import ControlError
from syntoniqd.client import socket_path
from syntoniqd.engine.messages import Goto, Halt
from syntoniqd.processes.supervisor import Supervisor
from tests.support.daemon import Daemon
from tests.support.scores import score
from tests.support.waiting import wait_for
from tests.support.web_requests import Tab


def test_an_internal_error_is_an_answer_and_the_client_goes_on(piece):
    Path("sitecustomize.py").write_text(
        "import sys\n"
        "if 'watch' in sys.orig_argv:\n"
        "    from syntoniqd.history.archive import Archive\n"
        "    Archive.entries = lambda self: 1 / 0\n"
    )
    path = ":".join(filter(None, [str(Path.cwd()), *sys.path]))
    daemon = Daemon(piece, "--web", 0, record=False, env={"PYTHONPATH": path})
    daemon.may_have_faults = True
    with daemon:
        with socket.socket(socket.AF_UNIX) as client, client.makefile() as answers:
            client.connect(str(socket_path()))
            client.sendall(b'{"command": "history"}\n{"command": "pause"}\n')
            replies = [json.loads(answers.readline()) for _ in range(2)]
        with Tab(daemon.status()["web"]) as tab:
            replies += [tab.ask("history"), tab.ask("play")]
    said = "internal error in 'history': ZeroDivisionError('division by zero')"
    assert [r.get("error") or r.get("refusal") for r in replies] == [said, None, said, None]


def test_panic_stop_and_pause_overtake_a_command_that_waits(piece):
    other = piece.with_name("other.stq")
    other.write_text(score("[p.0] 1:h300"))
    with Daemon(piece, "--web", 0) as daemon, Tab(daemon.status()["web"]) as tab:
        daemon.wait_status(state="playing", scores=lambda scores: len(scores) == 2)
        with other.open("a"):  # no file is compiled while it is open for writing
            using, playing = tab.send("use", file="other.stq"), tab.send("play")
            assert "result" in tab.ask("panic")
            assert tab.reply(playing)["refusal"] == "'play' was cancelled by 'panic'"
            for command, arguments in ("play", {"toggle": True}), ("pause", {}), ("stop", {}):
                assert "result" in tab.ask(command, **arguments)
            wait_for(lambda: not daemon.record(0.3).any(), "silence")
            assert not tab.last("reply", ticket=using)
        assert "result" in tab.reply(using)
        daemon.wait_status(score=str(other), state="stopped")


def test_a_pause_does_not_wait_behind_a_jump_for_a_template_to_load(rehearse):
    rehearsal = rehearse("= a\n[p.0] 4:h100\n= b\n[p.0] 4:h200").until(0.2)
    rehearsal.load_renderers = lambda: None  # so that the new renderer is never ready
    meter = rehearsal.path.with_name("meter.csd")
    meter.write_text(meter.read_text().replace("kHz / 10000", "kHz / 5000"))
    rehearsal.save()
    rehearsal.order(Goto("b", now=True))
    rehearsal.order(Halt(rewind=False))
    assert rehearsal.until(0.6).at(0.5) == 0


def test_the_keys_template_is_refused_as_a_score_and_a_comparison_undoes_no_setting(piece):
    settings = piece.with_name("syntoniqd.yaml")
    settings.write_text(keys := "keyboard: {template: meter.csd}\n")
    with Daemon(piece.parent, record=False) as daemon:
        daemon.wait_status(version=1)
        with pytest.raises(ControlError, match="it is not a score"):
            daemon.send("use", file="meter.csd")
        piece.write_text(score("[p.0] 1:h300"))
        wait_for(lambda: len(daemon.send("history")) == 2)
        daemon.send("compare", version=1)
        settings.write_text(f"{keys}reload_at: beat\n")
        daemon.wait_console("settings applied: reload_at")
        assert daemon.status()["reload_at"] == "loop"
        daemon.send("hear", version=None)
        assert daemon.status()["reload_at"] == "beat"

        text, meter = piece.read_text(), piece.with_name("meter.csd")
        piece.unlink()
        meter.write_text(f"{meter.read_text()}; edited")
        without_score = daemon.send("restore", version=2)["kept"]
        assert piece.read_text() == text
        with pytest.raises(ControlError, match="has no score"):
            daemon.send("hear", version=without_score)


def test_a_supervisor_outlasts_a_fault_in_any_callback():
    async def supervise():
        faults, starts = [], asyncio.Queue()
        asyncio.get_running_loop().set_exception_handler(lambda _, c: faults.append(c["exception"]))

        def started():
            starts.put_nowait(child.pid)
            raise KeyError("start")

        child = Supervisor("compiling", on_start=started, on_message=print, on_loss=lambda _: 1 / 0)
        child.start()
        async with asyncio.timeout(30):
            os.kill(await starts.get(), 9)
            await starts.get()
        await child.stop(grace=0)
        return list(map(type, faults))

    assert asyncio.run(supervise()) == [KeyError, ZeroDivisionError, KeyError]

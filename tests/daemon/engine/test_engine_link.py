"""The daemon's side of a real engine, whose output stands still."""

import asyncio
import os
import weakref

from syntoniqd.audio.device import RATE, Device
from syntoniqd.compiling.build import build
from syntoniqd.compiling.messages import CompileRequest
from syntoniqd.engine.link import EngineLink
from syntoniqd.engine.messages import Position
from syntoniqd.processes.shared_memory import shared_memory
from tests.support.scores import project


def test_saves_that_are_replaced_before_they_play_are_not_kept(tmp_path):
    path = project(tmp_path, "[p.0] 999:h100")
    version, alive = build(CompileRequest(path, RATE)).version, weakref.WeakValueDictionary()

    async def save_often():
        armed, played = asyncio.Queue(), set()
        ignored = ("on_dropped", "on_event", "on_problem", "on_report", "on_change")
        link = EngineLink(
            ring := shared_memory(),
            on_armed=lambda *_: armed.put_nowait(None),
            on_took_over=lambda taken, _: played.add(taken.number),
            on_audio=None,
            **dict.fromkeys(ignored, lambda *_: None),
        )
        link.position = Position("playing", version=1, beat=5)
        link.process.start()
        link.set_device(Device("null"))
        for number in range(1, 7):
            link.arm(version.numbered(number))
            alive[number] = link.newest
            await asyncio.wait_for(armed.get(), 30)
        await link.process.stop(grace=0)
        os.close(ring)
        assert set(alive) <= {*played, 6}

    asyncio.run(save_often())

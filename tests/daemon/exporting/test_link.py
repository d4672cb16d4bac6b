import asyncio
import os
from pathlib import Path

import psutil

from syntoniqd.compiling.build import build
from syntoniqd.compiling.messages import CompileRequest
from syntoniqd.exporting.link import ExportLink
from syntoniqd.exporting.messages import ExportRequest
from tests.support.exporting import HANGING, METER_48K, save
from tests.support.processes import forked, spinning, wait_for_end
from tests.support.waiting import wait_for

PLAYED = 'csound_template(path="t.csd") tempo(bpm=240)\n[p.0] 1:c\n'


class Desk:
    def __init__(self):
        self.done, self.problems, self.set_aside = [], [], []
        self.exports = ExportLink(self.hear)

    def hear(self, result):
        self.done += result.written
        self.problems += result.problems
        self.set_aside += [result.set_aside[1].name] if result.set_aside else []

    def refresh(self, score, **outputs):
        paths = {n: Path(p.format(name=score.stem)).absolute() for n, p in outputs.items()}
        files = build(CompileRequest(score, 48000)).files
        self.exports.refresh(ExportRequest(score, files, paths, Path.cwd(), Path.cwd() / "own"))

    async def until(self, condition):
        return await asyncio.to_thread(wait_for, condition)

    async def finish(self):
        await asyncio.wait(asyncio.all_tasks() - {asyncio.current_task()})
        return sorted(path.name for path in self.done)


def at_desk(test):
    async def session():
        desk = Desk()
        try:
            await test(desk)
        finally:
            await desk.exports.stop()

    def run():
        asyncio.run(session())
        wait_for(lambda: not (forked("exporting") or forked("rendering")), "its processes to end")
        assert not list(Path().rglob("*.tmp"))

    return run


@at_desk
async def test_the_latest_good_save_is_exported_under_the_scores_name(desk):
    save("left by a killed writer", "out/.air.txt.999999999.tmp")
    for note in "cde":
        desk.refresh(save(f"\n[p.0] 1:{note}", "air.stq"), text="out/{name}.txt", midi="{name}.mid")
    save("broken", "air.stq")
    assert await desk.finish() == ["air.mid", "air.txt"]
    assert "1:e" in Path("out/air.txt").read_text()


@at_desk
async def test_refreshing_the_scores_own_template_comes_to_rest(desk):
    save(METER_48K, "t.csd")
    for _ in range(2):
        desk.refresh(save(PLAYED), csound="t.csd", wav="a.wav")
        assert await desk.finish() == ["a.wav", "t.csd"]


@at_desk
async def test_an_output_that_names_an_input_is_refused_and_the_others_are_written(desk):
    score = save("\n[p.0] 1:c")
    desk.refresh(score, json="{name}.stq", midi="a.mid")
    assert await desk.finish() == ["a.mid"]
    assert ["overwrite the score" in problem for problem in desk.problems] == [True]
    assert "1:c" in score.read_text()


@at_desk
async def test_a_newer_save_ends_a_render_that_hangs(desk):
    save(HANGING, "t.csd")
    desk.refresh(save(PLAYED), wav="a.wav")
    csound = await desk.until(spinning)
    assert csound.nice() > psutil.Process().nice()
    save(METER_48K, "t.csd")
    desk.refresh(save(PLAYED), wav="a.wav")
    assert (await desk.finish(), desk.problems) == (["a.wav"], [])
    wait_for_end(csound)


@at_desk
async def test_stopping_abandons_a_render(desk):
    save(HANGING, "t.csd")
    desk.refresh(save(PLAYED), wav="a.wav")
    csound = await desk.until(spinning)
    await desk.exports.stop()
    wait_for_end(csound)
    assert (Path("a.wav").exists(), desk.problems) == (False, [])


@at_desk
async def test_a_broken_save_of_an_included_file_does_not_cost_the_good_one_its_export(desk):
    save("[p.0] 1:e", "part.inc")
    desk.refresh(save('include(path="part.inc")'), text="air.txt")
    save("[p.0] 1:broken", "part.inc")
    assert await desk.finish() == ["air.txt"]
    assert "1:e" in Path("air.txt").read_text()


@at_desk
async def test_only_what_an_export_wrote_is_replaced(desk):
    for note, by_hand in ("c", "mine"), ("d", None), ("e", "my edit"), ("f", None):
        if by_hand:
            save(by_hand, "air.txt")
        desk.refresh(save(f"\n[p.0] 1:{note}"), text="air.txt")
        await desk.finish()
        assert f"1:{note}" in Path("air.txt").read_text()
    assert desk.set_aside == ["air-old1.txt", "air-old2.txt"]
    assert [Path(name).read_text() for name in desk.set_aside] == ["mine", "my edit"]


@at_desk
async def test_a_refresh_of_the_template_swallows_no_save_of_it(desk):
    save(METER_48K, "t.csd")
    desk.refresh(save(PLAYED), csound="t.csd")
    save(edited := f"{METER_48K}; edited", "t.csd")
    assert (await desk.finish(), desk.problems, Path("t.csd").read_text()) == ([], [], edited)


@at_desk
async def test_a_read_only_file_or_a_pipe_is_left_alone(desk):
    save("mine", "air.txt").chmod(0o444)
    os.mkfifo("air.mid")
    desk.refresh(save("\n[p.0] 1:c"), text="air.txt", midi="air.mid")
    assert await desk.finish() == desk.set_aside == []
    assert "it is read-only" in desk.problems[0] and "it is a pipe" in desk.problems[1]

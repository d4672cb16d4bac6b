import asyncio
from pathlib import Path

import psutil

from syntoniqd.exporting.link import ExportLink
from syntoniqd.settings.schema import ExportSettings
from tests.support.exporting import HANGING, METER_48K, save
from tests.support.processes import forked, spinning, wait_for_end
from tests.support.waiting import wait_for

PLAYED = 'csound_template(path="t.csd") tempo(bpm=240)\n[p.0] 1:c\n'


class Desk:
    def __init__(self):
        self.done, self.problems = [], []
        self.exports = ExportLink(self.done.extend, self.problems.append)

    def refresh(self, score, **outputs):
        paths = {name: Path(path).absolute() for name, path in outputs.items()}
        self.exports.refresh(score, ExportSettings(**paths))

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
async def test_with_nothing_to_export_nothing_runs(desk):
    desk.refresh(save(PLAYED))
    assert asyncio.all_tasks() == {asyncio.current_task()}

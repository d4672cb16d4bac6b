"""A watcher on a folder, and waiting for what it reports."""

import asyncio

from syntoniqd.files.finished_saves import signature
from syntoniqd.watching.watcher import Watcher


def watching(root, scenario, follow=()):
    """Runs `scenario(seen)`, where `await seen(path, text)` waits for a report of that content."""

    async def run():
        reports, warnings = asyncio.Queue(), []

        def on_save(path, _):
            reports.put_nowait((path, path.read_text() if signature(path) else None))

        async def seen(path, text):
            passed = []
            while (report := await asyncio.wait_for(reports.get(), 20)) != (path, text):
                passed.append(report)
            return passed

        watcher = Watcher(root, on_save, warnings.append)
        await watcher.start()
        watcher.follow(follow)
        try:
            await scenario(seen)
        finally:
            watcher.stop()
        assert not warnings

    asyncio.run(run())

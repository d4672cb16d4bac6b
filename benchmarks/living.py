"""The running daemon, on JACK with a keyboard plugged in: how soon it acts, and what it costs."""

import statistics
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
import psutil

from benchmarks import scores
from benchmarks.bench import ON_JACK, Figure, studio
from tests.support.daemon import Daemon, run_command
from tests.support.devices import Launchpad
from tests.support.jack_server import JackServer, connect_inputs
from tests.support.processes import wait_for_one_renderer
from tests.support.waiting import wait_for


class Ear:
    """Connects itself to the score engine whenever that appears, and notes when it sounds."""

    def __init__(self, server: JackServer) -> None:
        self._client = server.client("ear")
        self._input = self._client.inports.register("in")
        self._last_sound = self._came_back = 0.0
        self._client.set_process_callback(self._listen)
        self._client.activate()

    def seconds_to_sound(
        self, cause: Callable[[], object], *, after_silence: bool = False
    ) -> float:
        start = time.perf_counter()
        cause()
        quiet = time.perf_counter()
        wait_for(
            lambda: (
                self._connect() or (self._came_back if after_silence else self._last_sound) > quiet
            ),
            "sound",
        )
        return time.perf_counter() - start

    def close(self) -> None:
        self._client.close()

    def _connect(self) -> None:
        connect_inputs(self._client, "^syntoniqd:", [self._input])

    def _listen(self, frames: int) -> None:
        if self._input.get_array().any():
            before, self._last_sound = self._last_sound, time.perf_counter()
            if self._last_sound - before > 0.03:
                self._came_back = self._last_sound


def measure() -> Iterator[Figure]:
    with studio() as (project, server), Launchpad(server) as launchpad:
        path, ear = project / "piece.stq", Ear(server)
        path.write_text(scores.chorale(500))
        starts = [_start_to_sound(project, ear) for _ in range(7)]
        figures = [Figure("start to first sound", statistics.median(starts), "s", 0.7)]
        with Daemon(project, *ON_JACK, record=False) as daemon:
            launchpad.wait_until_ready()
            figures.append(small := _save_to_armed(daemon, path, 500, 29))
            figures.append(_template_to_armed(daemon, path))
            figures.append(_command())
            figures += _recoveries(daemon, path, ear)
            figures.append(_save_to_armed(daemon, path, 10_000, 3 * small.value))
            figures += _costs(daemon, launchpad)
        ear.close()
    yield from figures


def _start_to_sound(project: Path, ear: Ear) -> float:
    started: list[Daemon] = []
    took = ear.seconds_to_sound(lambda: started.append(Daemon(project, *ON_JACK, record=False)))
    with started[0]:
        return took


def _save_to_armed(daemon: Daemon, path: Path, notes: int, target: float) -> Figure:
    text, events, times = scores.chorale(notes), daemon.client.events(), []
    for turn in range(41):
        edited = scores.with_one_note_changed(text, turn)
        start = time.perf_counter()
        path.write_text(edited)
        next(event for event in events if event["event"] == "armed")
        times.append(1000 * (time.perf_counter() - start))
        time.sleep(0.25)
    low, median, high = np.percentile(times[1:], [0, 50, 95])
    measure = f"save to armed while playing, one note in {notes:,}"
    detail = f"fastest {low:.0f} ms, 95th percentile {high:.0f} ms"
    return Figure(measure, median, "ms", target, detail=detail)


def _template_to_armed(daemon: Daemon, path: Path) -> Figure:
    text, template = path.read_text(), path.with_name("sound.csd")
    template.write_text(code := run_command("csound-template").stdout)
    events, times = daemon.client.events(), []
    for turn in range(21):
        start = time.perf_counter()
        if turn:
            template.write_text(code.replace("0.36", f"0.36{turn}"))
        else:
            path.write_text(f'{text}\ncsound_template(path="sound.csd")\n')
        next(event for event in events if event["event"] == "armed")
        times.append(1000 * (time.perf_counter() - start))
        time.sleep(0.4)
    median, high = np.percentile(times[1:], [50, 95])
    detail = f"95th percentile {high:.0f} ms"
    return Figure("a template's edit to armed, 500 notes", median, "ms", 150, detail=detail)


def _command() -> Figure:
    times = []
    for turn in range(21):
        start = time.perf_counter()
        run_command("tempo", 100 + turn % 2, check=True)
        times.append(1000 * (time.perf_counter() - start))
    return Figure("a control command, whole process", statistics.median(times), "ms", 150)


def _recoveries(daemon: Daemon, path: Path, ear: Ear) -> Iterator[Figure]:
    for how, harm in (("killed", psutil.Process.kill), ("hung", psutil.Process.suspend)):
        ear.seconds_to_sound(lambda: None)
        engine = daemon.child("engine")
        took = ear.seconds_to_sound(lambda: harm(engine), after_silence=True)  # noqa: B023
        yield Figure(f"score engine {how}, to sound again", took, "s", 2)
        time.sleep(1)
        start, seen = time.perf_counter(), len(daemon.events)
        harm(daemon.child("compiler"))
        path.write_text(f"{path.read_text()}; {how}\n")
        daemon.wait_event("armed", after=seen)
        yield Figure(f"compiler {how}, to a save armed", time.perf_counter() - start, "s", 2)
    start, seen = time.perf_counter(), len(daemon.events)
    daemon.child("keyboard").kill()
    daemon.wait_event("keyboard", after=seen, state="connected")
    yield Figure("keyboard's process killed, to ready", time.perf_counter() - start, "s", 2)


def _costs(daemon: Daemon, launchpad: Launchpad) -> Iterator[Figure]:
    main = psutil.Process(daemon.process.pid)
    wait_for_one_renderer(main)
    family = [main, *main.children(recursive=True)]
    shares = [process.memory_full_info().pss / 1e6 for process in family]
    yield Figure("memory of all processes (PSS), 10,000 notes", sum(shares), "MB", 250)
    daemon.send("pause")
    launchpad.wait_until_ready()
    time.sleep(2)

    def used() -> float:
        return sum(sum(process.cpu_times()[:2]) for process in family)

    before, seconds = used(), 20
    time.sleep(seconds)
    yield Figure("CPU while paused, keyboard ready", 100 * (used() - before) / seconds, "%", 4)

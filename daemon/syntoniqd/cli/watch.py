"""`syntoniqd watch`."""

import math
import os
from pathlib import Path
from typing import Any, get_args

import click

from syntoniqd.commands.table import TEMPO_PERCENT
from syntoniqd.processes.spawn import preload_for_daemon
from syntoniqd.settings import schema

_FILE = click.Path(dir_okay=False, path_type=Path)


def _one_of(choices: Any) -> click.Choice[str]:
    return click.Choice(get_args(choices))


@click.command("watch")
@click.argument("target", metavar="DIR|FILE", type=click.Path(exists=True, path_type=Path))
@click.option("--score", type=_FILE, help="Play this score, whichever is saved.")
@click.option("--loop", metavar="RANGE", help="a..b, a.., ..b, a (one section) or .. (all).")
@click.option("--once", is_flag=True, help="Play to the end, then wait.")
@click.option(
    "--tempo-percent",
    type=click.FloatRange(*TEMPO_PERCENT),
    metavar="N",
    help="Of the written tempo.",
)
@click.option("--paused", is_flag=True, help="Wait for 'syntoniqd play'.")
@click.option("--reload-at", type=_one_of(schema.ReloadAt), help="Where a save takes over.")
@click.option(
    "--audio", type=_one_of(schema.OutputName), help="The output; null is a silent clock."
)
@click.option("--device", metavar="NAME", help="The output's device, or JACK ports to connect to.")
@click.option(
    "--buffer",
    type=click.IntRange(*schema.BUFFER_FRAMES),
    metavar="FRAMES",
    help="The device's period. JACK has its own.",
)
@click.option("--midi-api", type=_one_of(schema.MidiApi), help="Where keyboards are found.")
@click.option("--record", type=_FILE, metavar="FILE.wav", help="Record all that is played.")
@click.option(
    "--web", type=click.IntRange(*schema.PORTS), metavar="PORT", help="For the live view."
)
@click.option("--no-web", is_flag=True, help="Serve no live view.")
@click.option(
    "--config",
    type=click.Path(exists=True, dir_okay=False, path_type=Path),
    help="Settings that beat the project's and the user's.",
)
@click.option("--verbose", is_flag=True, help="Log decisions and swallowed errors to stderr.")
def watch(
    target: Path, paused: bool, record: Path | None, config: Path | None, **given: Any
) -> None:
    """Play a folder's scores, and swap in each save at the next mark."""
    root = (target if target.is_dir() else target.parent).resolve()
    if not target.is_dir():
        if given["score"]:
            raise click.UsageError("give either a FILE to watch or --score, not both")
        given["score"] = target
    if given["score"]:
        given["score"] = _score_path(given["score"], root)
    flags = _flags(given)
    preload_for_daemon(verbose=given["verbose"])
    from syntoniqd.daemon import Launch, run

    run(Launch(root, flags, config, record and record.absolute(), paused))


def _score_path(score: Path, root: Path) -> Path:
    """Find the score's file in the current folder, or else in the project's folder `root`.

    If the file is a symbolic link, the link's path is returned and not its target's.
    """
    for path in (score, root / score):
        if os.path.isfile(path):
            return path.parent.resolve() / path.name
    raise click.BadParameter(f"there is no file {score}", param_hint="--score")


def _flags(given: dict[str, Any]) -> dict[str, object]:
    if given["once"] and given["loop"] is not None:
        raise click.UsageError("give either --loop or --once, not both")
    if given["no_web"] and given["web"] is not None:
        raise click.UsageError("give either --web or --no-web, not both")
    if math.isnan(given["tempo_percent"] or 0):
        raise click.BadParameter("it is not a number", param_hint="--tempo-percent")
    flags = {
        "score": given["score"],
        "loop": given["loop"] or None,
        "tempo_percent": given["tempo_percent"],
        "reload_at": given["reload_at"],
        "audio.output": given["audio"],
        "audio.device": given["device"],
        "audio.buffer": given["buffer"],
        "keyboard.midi_api": given["midi_api"],
        "web.port": given["web"],
        "web.enabled": False if given["no_web"] else given["web"] is not None or None,
    }
    once: dict[str, object] = {"loop": None} if given["once"] else {}
    return {key: value for key, value in flags.items() if value is not None} | once

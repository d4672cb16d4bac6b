"""`syntoniqd prompt`."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

import click

from syntoniqd.cli.nearby_settings import settings_near


@click.command("prompt")
@click.option("--midi", is_flag=True, help="Play to a virtual MIDI port named Syntoniq.")
@click.option(
    "--csound-file",
    type=click.Path(exists=True, dir_okay=False, path_type=Path),
    help="Play instrument 1 of this template.",
)
@click.option("--csound-arg", multiple=True, metavar="ARG", help="An option for Csound.")
def prompt(midi: bool, csound_file: Path | None, csound_arg: tuple[str, ...]) -> None:
    """Build a chord by typing its notes, and hear it.

    It sounds through the daemon if one is running, unless an option asks for another sound.
    """
    import asyncio

    from syntoniqd.cli.prompt_loop import PromptLoop

    if midi and (csound_file or csound_arg):
        raise click.UsageError("give either --midi or Csound's options, not both")
    settings = settings_near(Path())
    keyboard, alone = settings.keyboard, bool(midi or csound_file or csound_arg)
    if alone:
        keyboard = replace(keyboard, output="midi" if midi else "csound")
    if csound_file:
        keyboard = replace(keyboard, template=csound_file.absolute(), instrument=None)
    asyncio.run(PromptLoop(replace(settings, keyboard=keyboard), csound_arg, alone=alone).run())

"""`syntoniqd instruments` and `csound-template`: the built-in sounds, to hear and to copy."""

from __future__ import annotations

import textwrap
from pathlib import Path

import click

from syntoniqd.cli.answers import echo
from syntoniqd.cli.completion import complete_instruments
from syntoniqd.cli.nearby_settings import settings_near
from syntoniqd.client import ControlError

_ROOT_HZ, _VELOCITY, _TAIL_SECONDS = 220, 0.65, 1
_PHRASE: list[tuple[list[float], float]] = [
    *(([ratio], 0.3) for ratio in (1, 9 / 8, 5 / 4, 3 / 2, 7 / 4)),
    ([2], 0.6),
    ([1 / 2, 1, 5 / 4, 3 / 2], 1.5),
]
"""The phrase that shows off an instrument: chords as ratios, each with its seconds."""
_BEAT = "kick hat snare hat kick rim clap open hat high low kick crash"


@click.command("instruments")
@click.argument("name", nargs=-1, shell_complete=complete_instruments)
def instruments(name: tuple[str, ...]) -> None:
    """List the instruments that a score can name, or play a phrase on NAME."""
    import asyncio

    if name:
        asyncio.run(_play_phrase(" ".join(name)))
    else:
        _list()


@click.command("csound-template")
@click.argument("names", nargs=-1, metavar="[NAME]...", shell_complete=complete_instruments)
def csound_template(names: tuple[str, ...]) -> None:
    """Print the built-in Csound template with these instruments, to start your own from."""
    from syntoniq.instruments.built_in import UnplayableError, built_in_template
    from syntoniqd.playback.keys_instrument import known_timbre

    timbres = [known_timbre(name) for name in names]
    sampled = any(timbre.bank for timbre in timbres)
    try:
        template = built_in_template(
            timbres, settings_near(Path()).soundfont if sampled else None, []
        )
    except UnplayableError as error:
        raise ControlError(str(error)) from None
    click.echo(template.built_in_text, nl=False)


def _list() -> None:
    from syntoniq.instruments import catalog, general_midi
    from syntoniq.instruments.built_in import general_midi_bank

    echo("Synthesized, for exact tuning:")
    for name in (*catalog.SYNTHESIZED, catalog.KIT.name):
        echo(f"  {name:<9}{catalog.description(name)}")
    bank = general_midi_bank(settings_near(Path()).soundfont)
    echo("")
    echo(f"Sampled, from {bank or 'a General MIDI bank, of which this system has none'}:")
    for first in range(0, len(general_midi.NAMES), 8):
        names = ", ".join(name.replace(" ", "_") for name in general_midi.NAMES[first : first + 8])
        for line in textwrap.wrap(names, 86, break_on_hyphens=False, subsequent_indent="  "):
            echo(f"  {line.replace('_', ' ')}")


async def _play_phrase(name: str) -> None:
    import asyncio

    from syntoniq.instruments.drums import DRUM_PITCHES
    from syntoniqd.playback.key_pipe import EVERY_NOTE, KeyEvent, send
    from syntoniqd.playback.keys_instrument import keys_instrument, known_timbre
    from syntoniqd.playback.own_keys import own_keys

    timbre, settings = known_timbre(name), settings_near(Path())
    played = keys_instrument(timbre, settings.soundfont)
    beat = [([float(DRUM_PITCHES[drum]) / _ROOT_HZ], 0.25) for drum in _BEAT.split()]
    async with own_keys(
        "syntoniqd-instruments", settings, played, lambda text: echo(f"warning: {text}", err=True)
    ) as pipe:
        echo(f'instrument(name="{timbre.name}")')
        for ratios, seconds in beat if timbre.is_kit else _PHRASE:
            for note, ratio in enumerate(ratios, 1):
                send(pipe, KeyEvent(note, _ROOT_HZ * ratio, _VELOCITY))
            await asyncio.sleep(seconds)
            send(pipe, KeyEvent(EVERY_NOTE))
        await asyncio.sleep(_TAIL_SECONDS)

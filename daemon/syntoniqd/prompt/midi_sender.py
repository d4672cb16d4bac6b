"""A program that plays the key events of its standard input on a virtual MIDI port.

It is apart from the prompt, and outlives it by a moment, to end the notes of one that is killed.
It prints one line: why there is no port, or nothing.
"""

from __future__ import annotations

import os
import select
import signal
import sys
import time
from dataclasses import dataclass, field

from syntoniqd.midi.ports import OWN_NAME, AnyMidiSystem, MidiError, Port
from syntoniqd.midi.systems import open_midi
from syntoniqd.midi.tuned_output import Expression, Mpe, Mts, TunedOutput
from syntoniqd.playback import key_pipe

_CLIENT, _PORT = f"{OWN_NAME}-prompt-midi", "Syntoniq"
_POLL_SECONDS, _FLUSH_SECONDS = 0.1, 0.05
_CLOSING_SECONDS = 3
"""The time limit on closing, since a JACK client can deadlock with nobody left to end us."""


@dataclass(eq=False)
class _HeldNote:
    hz: float
    velocity: int
    expression: Expression = field(default_factory=Expression)


def main(api: str, tuning: str) -> None:
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    try:
        midi = open_midi(api, on_gone=lambda: os._exit(1))
        port = midi.open_virtual(_CLIENT, _PORT)
    except MidiError as error:
        print(f"{error}; {error.fix}" if error.fix else error, flush=True)
        return
    print(flush=True)
    output: TunedOutput = (Mpe if tuning == "mpe" else Mts)(port.send)
    try:
        _play(midi, port, output)
    finally:
        output.silence()
        time.sleep(_FLUSH_SECONDS)
        signal.alarm(_CLOSING_SECONDS)
        midi.close_port(port)
        midi.close()


def _play(midi: AnyMidiSystem, port: Port, output: TunedOutput) -> None:
    held: dict[int, _HeldNote] = {}
    while True:
        output.greet_newcomers(midi.peers(port))
        if not select.select([0], [], [], _POLL_SECONDS)[0]:
            continue
        if not (events := list(key_pipe.receive(0))):
            return
        for strike, hz, velocity, *_ in events:
            if hz and strike not in held:
                held[strike] = _HeldNote(hz, round(127 * velocity))
                output.start(held[strike])
            elif not hz and strike in held:
                output.end(held.pop(strike))


if __name__ == "__main__":
    main(*sys.argv[1:])

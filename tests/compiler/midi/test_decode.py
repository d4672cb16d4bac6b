"""What we encode, read back by the decoder that the keyboards and the import share."""

import mido

from syntoniq.midi import encode, spec
from syntoniq.midi.decode import PortState


def detunings(*messages):
    port = PortState()
    for message in messages:
        port.hear(mido.Message.from_bytes(message))
    return [channel.detuning for channel in port.channels[:3]]


def test_a_zone_sets_the_bend_ranges_of_its_members_and_its_manager():
    wide = encode.parameter(0, spec.BEND_RANGE, 12)
    bends = encode.bend(0, 1, bend_range=2), encode.bend(1, 3)
    assert detunings(*wide, *encode.whole_zone(), *bends) == [1, 3, 0]


def test_a_reset_of_the_manager_reaches_its_members():
    reset = encode.control(0, spec.RESET_CONTROLLERS, 0)
    assert detunings(*encode.whole_zone(deselect=True), encode.bend(1, 3), reset) == [0, 0, 0]

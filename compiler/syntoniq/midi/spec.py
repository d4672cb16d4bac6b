"""The numbers that MIDI and MPE give to controllers, registered parameters and channels."""

from typing import Literal

MidiTuning = Literal["mpe", "mts"]

BANK, MODULATION, DATA, VOLUME, PAN, EXPRESSION = 0, 1, 6, 7, 10, 11
BANK_FINE, DATA_FINE, PEDAL = 32, 38, 64
UNREGISTERED, PARAMETER_FINE, PARAMETER = (98, 99), 100, 101
ALL_SOUND_OFF, RESET_CONTROLLERS, ALL_NOTES_OFF = 120, 121, 123

BEND_RANGE, FINE_TUNING, COARSE_TUNING, TUNING_PROGRAM, ZONE = 0, 1, 2, 3, 6
NO_PARAMETER = 127

USUAL_BEND_RANGE, MPE_BEND_RANGE = 2, 48
LOWER_MANAGER, UPPER_MANAGER, DRUMS = 0, 15, 9
MEMBER_CHANNELS = [channel for channel in range(1, 16) if channel != DRUMS]
"""The channels that we give to notes under MPE."""
PART_CHANNELS = [LOWER_MANAGER, *MEMBER_CHANNELS]
"""The channels that we give to parts under MTS."""

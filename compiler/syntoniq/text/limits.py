"""Limits on a score's size. A score past one gets a diagnostic, and does not use up the memory."""

FILE_BYTES = 16 * 1024 * 1024
SAMPLE_BYTES = 512 * 1024 * 1024
"""The most sample bytes that one Csound loads. It holds them in four times as much memory."""
EVENTS = 1_000_000
EVENTS_IN_SECONDS = {1: 5_000, 10: 20_000}
"""Maps a length of time in seconds to the most events that a score may have in that time."""
PULSES_A_SECOND = 1_000
"""The most beats or bars in a second: enough for computed music whose beat is a millisecond."""
SHORTEST_PASS_SECONDS = 0.01
"""The least time that one pass of a loop takes, so that passes cannot outrun the machine."""
LITERAL = 2**32 - 1
OCTAVES = 64
NESTING = 200
COMPILE_SECONDS = 20
LOADING_SECONDS = 120
DIAGNOSTICS = 1000

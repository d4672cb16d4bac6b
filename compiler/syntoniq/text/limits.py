"""The sizes past which a score gets a diagnostic instead of the machine's memory."""

FILE_BYTES = 16 * 1024 * 1024
SAMPLE_BYTES = 512 * 1024 * 1024
"""Of all the presets that one Csound loads. It holds them in four times as much memory."""
EVENTS = 1_000_000
EVENTS_IN_SECONDS = {1: 5_000, 10: 20_000}
"""The most in any window of that many seconds."""
PULSES_A_SECOND = 1_000
"""Enough for computed music whose beat is a millisecond."""
SHORTEST_PASS_SECONDS = 0.01
"""A shorter loop waits this long, or its passes would outrun the machine."""
LITERAL = 2**32 - 1
OCTAVES = 64
NESTING = 200
COMPILE_SECONDS = 20
LOADING_SECONDS = 120
DIAGNOSTICS = 1000

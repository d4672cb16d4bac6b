"""The sizes past which a score gets a diagnostic instead of the machine's memory."""

FILE_BYTES = 16 * 1024 * 1024
EVENTS = 1_000_000
LITERAL = 2**32 - 1
OCTAVES = 64
NESTING = 200
COMPILE_SECONDS = 20
DIAGNOSTICS = 1000

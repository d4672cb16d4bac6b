"""Prints the table in docs/performance.md: python -m benchmarks [GROUP...]"""

import sys
from importlib import import_module

from benchmarks.bench import HEADING

GROUPS = (
    "compiling",
    "living",
    "busy_folder",
    "key_latency",
    "midi_timing",
    "servers",
    "polyphony",
    "instruments",
    "importing",
    "intonation",
    "layers",
    "random_session",
)

if unknown := set(sys.argv[1:]).difference(GROUPS):
    sys.exit(f"no such group: {', '.join(unknown)}; there are: {', '.join(GROUPS)}")
print(HEADING)
missed = False
for group in sys.argv[1:] or GROUPS:
    for figure in import_module(f"benchmarks.{group}").measure():
        print(figure, flush=True)
        missed |= not figure.met
sys.exit(missed)

"""Settings that hold from a moment on, such as tunings, and what a repeat does to them."""

from bisect import bisect_left
from operator import itemgetter
from typing import Generic, TypeVar

Value = TypeVar("Value")
Entry = tuple[int, str | None, Value | None]


class SettingHistory(Generic[Value]):
    """The changes to one setting, such as the tuning, over the course of a score.

    Each entry is a tick, a part (None for the default) and a value (None for unset).
    """

    def __init__(self) -> None:
        self.entries: list[Entry[Value]] = []
        self._written: dict[str | None, list[tuple[int, Value | None]]] = {}
        """For each part, the index and value of the entries that no repeat made."""

    def __len__(self) -> int:
        return len(self.entries)

    def set(self, tick: int, part: str | None, value: Value | None) -> None:
        self._written.setdefault(part, []).append((len(self.entries), value))
        self.entries.append((tick, part, value))

    def set_for(self, tick: int, parts: tuple[str, ...], value: Value) -> None:
        """Sets the value for `parts`.

        With no parts, it sets the default and clears every part's own value.
        """
        for part in parts or (None,):
            self.set(tick, part, value)
        for own in [] if parts else [p for p, past in self._written.items() if p and past[-1][1]]:
            self.set(tick, own, None)

    def passage(
        self, first: int, last: int, start: int, end: int, *, whole: bool = False
    ) -> list[Entry[Value]]:
        """The changes that a repeat of entries `first` to `last`, ticks `start` to `end`, plays.

        They open with the values in force at `start`, and close by restoring the present values.


        With `whole`, they state the setting at the start even where it is the present one.
        """
        inside = [entry for entry in self.entries[first:last] if entry[0] < end]
        touched = {part for _, part, _ in inside}
        before, after = [], []
        for part, history in self._written.items():
            index = bisect_left(history, first, key=itemgetter(0))
            then, present = history[index - 1][1] if index else None, history[-1][1]
            if then != present or whole:
                before.append((start, part, then))
            if then != present or whole or part in touched:
                after.append((end, part, present))
        return before + inside + after

    def final(self) -> list[Entry[Value]]:
        """The entries, without those that another replaces at the same tick."""
        last = {(tick, part): value for tick, part, value in self.entries}
        return [(tick, part, value) for (tick, part), value in last.items()]

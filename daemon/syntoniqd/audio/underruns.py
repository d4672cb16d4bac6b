"""Tells a stray audio underrun from underruns that keep recurring."""

from collections import deque

_KEEP_COMING, _WITHIN_SECONDS = 4, 20
_ONE_STALL_SECONDS = 0.5


class RecentUnderruns:
    def __init__(self) -> None:
        self._recent: deque[float] = deque(maxlen=_KEEP_COMING)

    def keep_coming(self, seconds: float) -> bool:
        """Record an underrun at the time `seconds`, and return whether underruns keep recurring.

        After returning True, the count starts again.
        """
        if not self._recent or seconds - self._recent[-1] > _ONE_STALL_SECONDS:
            self._recent.append(seconds)
        if len(self._recent) < _KEEP_COMING or seconds - self._recent[0] > _WITHIN_SECONDS:
            return False
        self._recent.clear()
        return True

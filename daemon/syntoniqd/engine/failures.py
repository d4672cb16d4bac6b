"""Which versions have hung or crashed the engine, and which can play in their place."""

from dataclasses import replace

from syntoniq.text.diagnostics import Diagnostic
from syntoniqd.compiling.version import Version

_MOST_EARLIER = 3
_HINT = "look for very many notes or beats in a short time, or a very short loop"


class Failures:
    def __init__(self) -> None:
        self.errors: list[Diagnostic] = []
        """An error for each version that was dropped since the last save."""
        self._earlier: list[Version] = []
        """The last few versions that played before the present one, the newest last."""
        self._suspect: int | None = None

    def took_over(self, new: Version, old: Version | None) -> None:
        played = {v.number: v for v in (*self._earlier, old) if v and v.number != new.number}
        self._earlier = list(played.values())[-_MOST_EARLIER:]

    def failed_again(self, version: Version) -> bool:
        """Note a failure, and say whether the one before it was on the same version."""
        before, self._suspect = self._suspect, version.number
        return before == version.number

    def drop(self, version: Version) -> None:
        self._earlier = [other for other in self._earlier if other.number != version.number]

    def recall_last_good(self) -> Version | None:
        return replace(self._earlier.pop(), recalled=True) if self._earlier else None

    def error(self, dropped: Version, cause: str, newest: Version | None, keep: bool) -> Diagnostic:
        instead = f"version {newest.number} plays" if newest else "nothing plays"
        message = f"the engine {cause} twice on version {dropped.number}, so {instead} instead"
        error = Diagnostic.of_file(dropped.path, "engine", message, _HINT)
        if keep and error not in self.errors:
            self.errors.append(error)
        return error

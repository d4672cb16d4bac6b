"""Lines typed at a terminal, with editing and history."""

from __future__ import annotations

from collections.abc import AsyncIterator, Callable, Iterable
from itertools import islice

import platformdirs
from prompt_toolkit import PromptSession
from prompt_toolkit.application import run_in_terminal
from prompt_toolkit.history import FileHistory
from prompt_toolkit.output import create_output

_PROMPT = "𝄐 "
_RECALLED_LINES = 1000


class Terminal:
    def __init__(self, warn: Callable[[str], None]) -> None:
        self._session: PromptSession[str] = PromptSession(
            _PROMPT,
            history=_History(warn),
            output=create_output(always_prefer_tty=True),
            interrupt_exception=EOFError,
        )

    async def lines(self) -> AsyncIterator[str]:
        while True:
            try:
                typed = await self._session.prompt_async(handle_sigint=False)
            except EOFError:
                return
            for line in typed.splitlines():  # several may have been pasted
                yield line

    def interrupt(self, write: Callable[[], None]) -> None:
        """Writes above the line that is being typed."""
        if (app := self._session.app).is_running and app.context:
            app.context.copy().run(run_in_terminal, write)
        else:
            write()


class _History(FileHistory):
    """The history file. Each line is appended at once, so a kill or a second prompt loses none."""

    def __init__(self, warn: Callable[[str], None]) -> None:
        self._path = platformdirs.user_state_path("syntoniqd") / "prompt-history.txt"
        super().__init__(self._path)
        self._warn, self._has_warned = warn, False

    def load_history_strings(self) -> Iterable[str]:
        try:
            return list(islice(super().load_history_strings(), _RECALLED_LINES))
        except OSError as error:
            self._complain(error)
            return []

    def store_string(self, string: str) -> None:
        try:
            self._path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            super().store_string(string.encode(errors="replace").decode())
        except OSError as error:
            self._complain(error)

    def _complain(self, error: OSError) -> None:
        if not self._has_warned:
            self._has_warned = True
            self._warn(f"the history is not kept in {self._path}: {error.strerror}")

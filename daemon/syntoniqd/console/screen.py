"""Terminal output: scrolling lines, above a last line that is redrawn in place.

Writing never blocks the daemon, even if the terminal stalls.
"""

from __future__ import annotations

import os
import shutil
import threading
from collections import deque
from typing import TextIO

from syntoniqd.log import ignoring

_CLEAR_LINE = "\r\x1b[K"


class Screen:
    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        self.is_live = stream.isatty() and os.environ.get("TERM") != "dumb"
        self._lines: deque[str] = deque(maxlen=5000)
        self._footer = ""
        self._closing = False
        self._wake = threading.Event()
        self._thread = threading.Thread(target=self._draw_forever, daemon=True)
        self._thread.start()

    def print(self, text: str) -> None:
        self._lines.append(text)
        self._wake.set()

    def set_footer(self, text: str) -> None:
        if text != self._footer:
            self._footer = text
            self._wake.set()

    def close(self) -> None:
        self._footer, self._closing = "", True
        self._wake.set()
        self._thread.join(1)

    def _draw_forever(self) -> None:
        footer = ""
        while self._wake.wait():
            self._wake.clear()
            closing = self._closing
            text = "".join(f"{self._lines.popleft()}\n" for _ in range(len(self._lines)))
            drawn, footer = footer, self._footer
            if drawn or footer:  # in the background there is neither, and the prompt is left alone
                width = shutil.get_terminal_size().columns - 1
                text = f"{_CLEAR_LINE}{text}{footer[:width]}"
            # Not through the stream's buffer, whose lock Python needs in order to exit.
            data = text.encode(self._stream.encoding, "replace")
            with ignoring(OSError):
                while data:
                    data = data[os.write(self._stream.fileno(), data) :]
            if closing:
                return

"""What one sound file has beside the score, or leaves out of it."""

from typing import NamedTuple


class Track(NamedTuple):
    click: bool = False
    count_in: int = 0
    alone: str | None = None
    """The only part that is heard."""

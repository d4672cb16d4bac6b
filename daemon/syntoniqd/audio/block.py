"""Stretches of sound."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple, TypeAlias

if TYPE_CHECKING:  # the daemon's own process loads numpy only to record
    import numpy as np
    from numpy.typing import NDArray

Frames: TypeAlias = "NDArray[np.float32]"
"""A row for each frame and a column for each channel, with 1 as full scale."""


class Block(NamedTuple):
    """What was sent to an output, on its way to the recorder."""

    data: bytes
    """Interleaved 32-bit floats."""
    channels: int
    rate: int
    end: int
    """Where it ends on its sender's sample clock."""
    taken: float
    """When the output takes that end, on the monotonic clock, which all processes share."""

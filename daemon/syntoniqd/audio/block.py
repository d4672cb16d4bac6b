"""Types for blocks of audio samples."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple, TypeAlias

if TYPE_CHECKING:  # the daemon's own process loads numpy only to record
    import numpy as np
    from numpy.typing import NDArray

Frames: TypeAlias = "NDArray[np.float32]"
"""Samples, with a row for each frame and a column for each channel. Full scale is 1."""


class Block(NamedTuple):
    """A block of samples that was sent to an output, on its way to the recorder."""

    data: bytes
    """The samples, as interleaved 32-bit floats."""
    channels: int
    rate: int
    end: int
    """The frame at which the block ends, on its sender's sample clock."""
    taken: float
    """When the output takes the block's end, on the monotonic clock that all processes share."""

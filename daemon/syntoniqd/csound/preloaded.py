"""Does the start-up work that all renderers share, once, when the fork server imports it."""

from syntoniqd.csound.binding import MissingCsoundError, make_spare
from syntoniqd.csound.orchestra import built_in_orchestra
from syntoniqd.csound.playable_csd import playable_csd
from syntoniqd.log import ignoring

playable_csd(built_in_orchestra(), None)  # for the patterns that it compiles
with ignoring(MissingCsoundError):
    make_spare()

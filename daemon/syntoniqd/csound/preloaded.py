"""For the fork server to import. An idle Csound keeps the plugins loaded for every renderer."""

import contextlib

from syntoniqd.csound.binding import Csound, MissingCsoundError

with contextlib.suppress(MissingCsoundError):
    _IDLE = Csound(with_faust=False)

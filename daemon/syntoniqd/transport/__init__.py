"""The transport decides which notes sound when. It has no clock, no thread and no Csound.

Two kinds of seconds are used in this package. A *position* is seconds into a piece at its written
tempo. A *time* is seconds on the output's clock.
"""

"""What sounds when. Pure: no clock, no thread and no Csound.

Two kinds of seconds meet here. A *position* is seconds into a piece at its written tempo.
A *time* is seconds on the output's clock.
"""

"""The two processes that hold an audio output: one for the score, and one for the keys."""

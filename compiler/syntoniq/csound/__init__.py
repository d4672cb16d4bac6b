"""The Csound template, and the cue sheet that it is played from."""

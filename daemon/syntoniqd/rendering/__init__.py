"""Running Csound in a child process, to play the score, test a template or render an export."""

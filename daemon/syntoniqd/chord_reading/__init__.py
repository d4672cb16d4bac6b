"""Finding a version's sour chords for the web page, in a process started for each version."""

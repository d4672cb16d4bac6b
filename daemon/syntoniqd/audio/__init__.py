"""Sound: devices, templates, and the process that plays the score."""

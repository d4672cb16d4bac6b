"""Reading the chords of a version for the page, in a process that lasts for one version."""

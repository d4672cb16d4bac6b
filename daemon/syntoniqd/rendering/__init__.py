"""A renderer in a process of its own, for the score, a trial or an export."""

"""What was played on the keys, as Syntoniq text, and its place in a score."""

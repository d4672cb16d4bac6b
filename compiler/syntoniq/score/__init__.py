"""The Score, and what is worked out from a Score alone: its tempo map, bars and regions."""

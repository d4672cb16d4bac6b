"""The Score, and what follows from it alone."""

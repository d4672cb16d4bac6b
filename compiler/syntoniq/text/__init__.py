"""Users' files as text: reading and writing them, their limits, and what is wrong in them."""

"""Notes as Syntoniq text: `seating` makes voices, `chords` joins them, and `words` writes them."""

"""Notes as Syntoniq text. `seating` shares them among voices, and `words` writes each voice."""

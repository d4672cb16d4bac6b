"""What the two computed notations, Tonedef and step sequences, have in common."""

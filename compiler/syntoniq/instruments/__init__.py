"""The instruments that a score can name with no Csound of its own."""

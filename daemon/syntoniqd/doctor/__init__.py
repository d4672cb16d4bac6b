"""Finding out what this machine lacks for making music."""

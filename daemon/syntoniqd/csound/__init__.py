"""The renderer, and all that knows about Csound."""

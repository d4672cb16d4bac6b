"""From a saved file to a playable Version, in a process of its own."""

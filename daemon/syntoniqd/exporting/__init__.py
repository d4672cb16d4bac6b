"""Writing a Score's outputs to files, when asked or after every save."""

"""Other programs' files, as Syntoniq text.

`musicxml` and `midi` each read a file into the `Music` of `music`. `repeats` puts that in playing
order, and `writing` makes the text. `convert` is the way in.
"""


class ImportingError(Exception):
    """A file that cannot be imported. The message names the cause."""

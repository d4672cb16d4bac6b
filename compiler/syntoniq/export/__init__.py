"""A module for each output format."""


class ExportError(Exception):
    """An output that cannot be made. The message names the cause."""

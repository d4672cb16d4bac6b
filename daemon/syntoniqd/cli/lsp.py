"""`syntoniqd lsp`: the language server that an editor starts."""

import click


@click.command("lsp")
def lsp() -> None:
    """Serve an editor over the Language Server Protocol, on standard input and output."""
    from syntoniqd.lsp.server import server

    server.start_io()

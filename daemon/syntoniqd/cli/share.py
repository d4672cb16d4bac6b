"""`syntoniqd share`: the live view's address for a tablet, as text and as a QR code."""

import click

from syntoniqd.cli.asking import send
from syntoniqd.cli.status_text import echo

_BLOCKS = {(0, 0): " ", (1, 0): "▀", (0, 1): "▄", (1, 1): "█"}


@click.command("share")
@click.option("--off", is_flag=True, help="End it, and close the pages that it let in.")
@click.option("--address", metavar="IP", help="Share at this one of the machine's addresses.")
def share(off: bool, address: str | None) -> None:
    """Let a tablet on the same network open the live view. Each run makes a new secret."""
    if off and address is not None:
        raise click.UsageError("give either --address or --off")
    if not (shared := send("share", on=not off, address=address)):
        return
    for line in qr_lines(shared["url"]):
        # Black on white in any theme, since not every camera reads the reverse.
        click.echo(click.style(line, fg=(0, 0, 0), bg=(255, 255, 255)), err=True)
    echo(shared["url"])
    echo("Whoever has this address can steer the music, and restore or add to a score.", err=True)
    echo("The traffic is not encrypted.", err=True)
    echo("Any earlier address has ended. 'syntoniqd share --off' ends this one.", err=True)
    if others := ", ".join(shared["others"]):
        echo(f"If the tablet cannot reach it, try --address with one of: {others}", err=True)


def qr_lines(text: str) -> list[str]:
    """Two rows of the code in each, so that it is square."""
    import segno

    rows = [list(row) for row in segno.make_qr(text).matrix_iter()]
    rows.append([0] * len(rows))
    pairs = zip(rows[::2], rows[1::2], strict=True)
    return ["".join(_BLOCKS[pair] for pair in zip(*two, strict=True)) for two in pairs]

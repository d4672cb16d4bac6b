"""The `syntoniqd` command."""

import os
import sys

from syntoniqd.cli.shortcut import run_if_plain
from syntoniqd.cli.status_text import echo
from syntoniqd.client import ControlError


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if reconfigure := getattr(stream, "reconfigure", None):
            reconfigure(errors="backslashreplace")
    try:
        if sys.argv[1:2] == ["watch"]:
            from syntoniqd.processes.spawn import preload_for_daemon

            preload_for_daemon()
        if not run_if_plain(sys.argv[1:]):
            from syntoniqd.cli.group import syntoniqd

            syntoniqd(prog_name="syntoniqd")
    except KeyboardInterrupt:
        sys.exit(1)
    except BrokenPipeError:
        os._exit(1)  # as in `status | head -1`; a normal exit would try to flush again
    except (ControlError, OSError) as error:
        _fail(str(error))
    except Exception as error:
        if os.environ.get("SYNTONIQD_DEBUG"):
            raise
        _fail(f"internal error: {error!r}; set SYNTONIQD_DEBUG=1 to see where")


def _fail(message: str) -> None:
    echo(f"error: {message}", err=True)
    sys.exit(1)

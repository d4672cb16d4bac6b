"""Starting a child process. It imports little, so that the first ones can start early."""

import os
import socket
import subprocess
import sys

COMPILER = "syntoniqd.compiling.worker"
ENGINE = "syntoniqd.engine.process"

Launched = tuple["subprocess.Popen[bytes]", socket.socket]

_early: dict[str, Launched] = {}


def launch_early(*modules: str) -> None:
    """Lets them load on another core while the daemon loads. `launch` hands each over."""
    _early.update((module, launch(module)) for module in modules)


def launch(module: str) -> Launched:
    """The process, and our end of its line."""
    if module in _early:
        return _early.pop(module)
    ours, theirs = socket.socketpair()
    quiet = None if os.environ.get("SYNTONIQD_DEBUG") else subprocess.DEVNULL
    # It has no business with systemd, and numpy would start a thread for each core.
    environment = {
        k: v for k, v in os.environ.items() if not k.startswith(("NOTIFY_", "WATCHDOG_"))
    }
    with theirs:
        # Its own session, so that Ctrl-C reaches the daemon alone, which fades out first.
        process = subprocess.Popen(
            [sys.executable, "-P", "-m", module, str(theirs.fileno())],
            pass_fds=[theirs.fileno()],
            stdin=subprocess.DEVNULL,
            stdout=quiet,
            stderr=quiet,
            start_new_session=True,
            env=environment | {"OPENBLAS_NUM_THREADS": "1"},
        )
    return process, ours

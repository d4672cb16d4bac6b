"""Looking for JACK's server without opening a client.

jackd2's library joins the user's database of metadata at each attempt to open a client, even with
no server, and a server removes that database as it ends. When the two meet, a file can be left
empty, and from then on every JACK program of that user dies of a bus error as it starts.
"""

import os
import re
import socket

_FOLDERS = ("/dev/shm", "/tmp")
"""Where jackd2 puts its socket, on Linux and elsewhere. No variable changes them."""


def library_version() -> str:
    """The JACK library's version, or "" for jackd1. Raises OSError if there is no library."""
    import jack

    try:
        return str(jack.version_string())
    except jack._ffi.error:
        return ""


def server_may_be_running(name: str | None = None) -> bool:
    """Whether it is worth opening a client, of that server or the default one. True if in doubt.

    Only jackd2's library has the fault. PipeWire's has no such socket, and jackd1's keeps it in a
    folder that is chosen when it is built. Raises OSError if there is no library.
    """
    if not library_version().startswith("1.9."):
        return True
    name = re.sub(r"[/\\]", "_", name or os.environ.get("JACK_DEFAULT_SERVER", "default"))
    user = "" if "JACK_PROMISCUOUS_SERVER" in os.environ else f"_{os.geteuid()}"
    return any(_may_be_bound(f"{folder}/jack_{name}{user}_0") for folder in _FOLDERS)


def _may_be_bound(path: str) -> bool:
    """Whether a process holds the socket, since a killed server leaves its file behind."""
    # A live socket of another type refuses with an error of its own, and its server sees nothing.
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as probe:
        try:
            probe.connect(path)
        except OSError as error:
            return not isinstance(error, FileNotFoundError | ConnectionRefusedError)
    return True

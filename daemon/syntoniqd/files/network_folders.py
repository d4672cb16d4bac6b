"""Recognizing files in network folders, and asking the server for their current status.

Another machine can change such files unseen. A folder that is shared with a virtual machine or
served through FUSE counts as a network folder.
"""

import ctypes
import errno
import os
import re
import stat
import sys
import time
from pathlib import Path

import psutil

from syntoniqd.log import ignoring

_NETWORK = re.compile(
    r"nfs4?|cifs|smb3|smbfs|afpfs|webdav|afs|ceph|lustre"
    r"|9p|drvfs|virtiofs|vboxsf|vmhgfs|prl_fs"
    r"|(mac|osx)?fuse(\..*)?"
)
_REMEMBERED_SECONDS = 2
"""The seconds for which a device's file system type is cached.

The time is short because a device's number is reused after an unmount.
"""
_AT_FDCWD, _AT_STATX_FORCE_SYNC, _STATX_BASIC_STATS, _STATX_BYTES = -100, 0x2000, 0x7FF, 256

_statx = getattr(ctypes.CDLL(None, use_errno=True), "statx", None)
_types: dict[int, tuple[float, str | None]] = {}
"""For each device, when it was looked up and its network file system's type."""


def network_type(path: Path) -> str | None:
    """The type of the network file system that holds or would hold a file, such as `nfs4`."""
    with ignoring(OSError, ValueError):
        return _type_of(path, path.stat().st_dev)
    with ignoring(OSError, ValueError):
        for folder in Path(os.path.realpath(path)).parents:
            if os.path.exists(folder):
                return _type_of(folder, folder.stat().st_dev)
    return None


def fresh_status(path: Path) -> os.stat_result:
    """Like `path.stat()`, but asks a network file's server, as the cache may be a minute old."""
    try:
        status = path.stat()
    except FileNotFoundError:
        if not (system := network_type(path)):
            raise
    else:
        if not (system := _type_of(path, status.st_dev)):
            return status
        # sshfs has a cache of its own, which only opening renews. On other systems we open
        # nothing, since Windows may refuse to replace a file that is open.
        if system == "fuse.sshfs" and stat.S_ISREG(status.st_mode):
            with ignoring(PermissionError):
                os.close(os.open(path, os.O_RDONLY | os.O_NONBLOCK))
    if system.startswith("nfs"):  # it trusts what a name stood for until the folder has changed
        _renew_status(Path(os.path.realpath(path)).parent)
    _renew_status(path)
    return path.stat()


def _renew_status(path: Path) -> None:
    """Make Linux fetch a network file's status from the server.

    Raises OSError if the file is gone, which a plain `stat` may not notice.
    """
    if _statx:
        name, unread = os.fsencode(path), ctypes.create_string_buffer(_STATX_BYTES)
        failed = _statx(_AT_FDCWD, name, _AT_STATX_FORCE_SYNC, _STATX_BASIC_STATS, unread)
        if failed and ctypes.get_errno() == errno.ENOENT:
            raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT), str(path))


def _type_of(path: Path, device: int) -> str | None:
    if sys.platform == "linux" and os.major(device):  # a disk
        return None
    known = _types.get(device)
    if not known or time.monotonic() > known[0] + _REMEMBERED_SECONDS:
        mounts = {mount.mountpoint: mount.fstype for mount in psutil.disk_partitions(all=True)}
        real = Path(os.path.realpath(path))
        system = next((mounts[p] for p in map(str, (real, *real.parents)) if p in mounts), "")
        known = _types[device] = time.monotonic(), system if _NETWORK.fullmatch(system) else None
    return known[1]

"""These tests move the clock and start services, so they run only in scripts/test-guest's guest."""

from pathlib import Path

import pytest

_KERNEL_FLAGS = Path("/proc/cmdline")
IN_GUEST = _KERNEL_FLAGS.exists() and "syntoniqd.guest" in _KERNEL_FLAGS.read_text().split()

collect_ignore_glob = [] if IN_GUEST else ["*"]


@pytest.fixture(autouse=True, scope="module")
def guest_home(tmp_path_factory):
    """One for each file, whose tests may share a daemon: starting one is slow here."""
    if not IN_GUEST:
        pytest.fail("run this with scripts/test-guest", pytrace=False)
    home = tmp_path_factory.mktemp("home")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_CONFIG_HOME", str(home / "config"))
        patch.setenv("XDG_STATE_HOME", str(home / "state"))
        patch.setenv("SYNTONIQD_SOCKET", str(home / "socket"))
        patch.chdir(home)
        yield home

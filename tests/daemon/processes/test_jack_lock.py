"""JACK's clients come and go one at a time."""

import fcntl

import pytest

from syntoniqd.processes import jack_lock as locking


@pytest.fixture
def lock(tmp_path, monkeypatch):
    """Apart from the one that the other tests' daemons take."""
    (path := tmp_path / "lock").touch()
    monkeypatch.setattr(locking, "__file__", str(path))
    return path


def is_taken(lock):
    with lock.open() as file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            return True
    return False


def test_a_turn_excludes_others_until_it_ends_but_not_for_ever(lock, monkeypatch):
    monkeypatch.setattr(locking, "_PATIENCE_SECONDS", 0.05)
    with locking.jack_lock():
        assert is_taken(lock)
        with locking.jack_lock():
            pass
        assert is_taken(lock)
    assert not is_taken(lock)

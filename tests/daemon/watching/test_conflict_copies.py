import pytest

from syntoniqd.watching.conflict_copies import is_conflict_copy

COPIES = [
    "air.sync-conflict-20250304-101112-K3LMNOP.stq",
    "air (Mira's conflicted copy 2025-03-04).stq",
    "air (In Konflikt stehende Kopie von Mira 2025-03-04).stq",
    "air (Case Conflict 1).stq",
    "air (conflicted copy 2025-03-04 101112).td",
    "air_conflict-20250304-101112.stq",
    "air (SFConflict mira 2025-03-04-10-11-12).stq",
    "air (conflicted).stq",
    "air.conflict1.stq",
    "air_studio_Mar-04-101112-2025_Conflict.stq",
    "air-DESKTOP-4K7QZ2M.stq",
    "air_REMOTE_4711.stq",
    "suite (Mira's conflicted copy 2025-03-04)/air.stq",
]
PIECES = ["conflict.stq", "inner-conflict-2.stq", "act 2 (conflict).stq", "air_base_440.stq"]


@pytest.mark.parametrize("name", COPIES + PIECES)
def test_a_conflict_copy_is_told_from_a_piece_with_such_a_title(name):
    assert is_conflict_copy(name) == (name in COPIES)

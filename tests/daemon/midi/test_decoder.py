import pytest
from hypothesis import given
from hypothesis import strategies as st

from syntoniqd.midi.decoder import LONGEST_SYSEX, Decoder


def decode(*pieces):
    decoder = Decoder()
    pieces = [bytes.fromhex(piece) if isinstance(piece, str) else piece for piece in pieces]
    return [message.hex() for piece in pieces for message in decoder.feed(piece)]


def test_a_sysex_in_pieces_is_one_message_even_with_a_clock_among_them():
    assert decode("F0 7E 00", "F8", "06 02 01", "F7") == ["F0 7E 00 06 02 01 F7"]


def test_a_key_ends_a_sysex_that_lacks_its_end():
    assert decode("F0 01 02", "90 3C 40", "03 F7") == ["90 3C 40"]


@pytest.mark.parametrize(("size", "kept"), [(LONGEST_SYSEX - 2, 2), (LONGEST_SYSEX * 3, 1)])
def test_only_a_sysex_that_is_too_long_is_dropped(size, kept):
    messages = decode("F0", *[b"\x01"] * size, "F7", "90 3C 40")
    assert (len(messages), messages[-1]) == (kept, "90 3C 40")


@given(st.lists(st.binary(max_size=8)))
def test_no_bytes_cost_the_key_that_follows_them(pieces):
    assert decode(*pieces, "90 3C 40")[-1] == "90 3C 40"

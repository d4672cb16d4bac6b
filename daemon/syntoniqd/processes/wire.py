"""Messages between the daemon and its own children: pickles, each after its length."""

import pickle
import struct

HEADER = struct.Struct("!I")
HEARTBEAT = None


def pack(message: object) -> bytes:
    data = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
    return HEADER.pack(len(data)) + data

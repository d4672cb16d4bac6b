"""Each make of keyboard: the bytes that it sends and understands."""

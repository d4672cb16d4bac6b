"""Measurements that are too slow, or too much at a machine's mercy, to be tests."""

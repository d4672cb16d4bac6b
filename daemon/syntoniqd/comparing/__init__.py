"""Comparing the music of two versions, in a process that lasts for one comparison."""

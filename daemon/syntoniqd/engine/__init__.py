"""The score engine: the process in which the transport's events become sound."""

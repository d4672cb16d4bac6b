"""The commands that steer a running daemon: their declarations, and how they are typed."""

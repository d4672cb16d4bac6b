"""What has been armed, and what has been played on the keys, for going back to."""

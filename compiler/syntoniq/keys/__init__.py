"""What each key of a keyboard plays."""

"""What a Csound template is given, and what it may hold."""

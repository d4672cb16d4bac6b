"""The Syntoniq language, by Jay Berkenbilt."""

"""The chord prompt. `language` and `chord` are pure; the rest is its input and its sound."""

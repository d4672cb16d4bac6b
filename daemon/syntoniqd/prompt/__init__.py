"""The chord prompt, where typed notes sound until they are removed.

`language` and `chord` have no side effects. The other modules read the input and make the sound.
"""

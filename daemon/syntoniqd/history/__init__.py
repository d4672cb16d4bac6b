"""The history of a project's versions, and the log of what was played on the keys."""

"""The names that sync and merge tools give to the losing side of a conflict."""

import re

_MARKS = (
    r"\.sync-conflict-\d",  # Syncthing
    r"\([^/]*[ck]onfli[^/]*\d{4}-\d\d-\d\d",  # Dropbox in several languages, Seafile, Unison
    r"conflicted copy|\((case|selective sync) conflict",  # Dropbox, Nextcloud
    r"_conflict-\d{8}",  # ownCloud
    r"\(conflicted( \d+)?\)|\[conflict(ed)?( \d+)?\]",  # pCloud, Google Drive
    r"\.conflict\d*\.",  # Resilio, rclone
    r"\d{4}_conflict\b",  # Synology Drive
    r"(?-i:-(DESKTOP|LAPTOP)-[A-Z0-9]{7,8})\b",  # OneDrive, with the name that Windows gives a PC
    r"(?-i:_(BACKUP|BASE|LOCAL|REMOTE)_\d+)\.",  # git mergetool
)
_MARKED = re.compile("|".join(_MARKS), re.IGNORECASE)


def is_conflict_copy(name: str) -> bool:
    """Whether a path within the project names a conflict copy, or lies in a folder that is one."""
    return _MARKED.search(name) is not None

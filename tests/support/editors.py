"""The ways in which editors save a file."""

import tempfile
from pathlib import Path


def truncate_and_write(path, text):
    with path.open("w") as file:
        file.write(text[: len(text) // 2])
        file.flush()
        file.write(text[len(text) // 2 :])


def rename_over(path, text):
    draft = path.with_name(f"{path.name}___jb_tmp___")
    draft.write_text(text)
    draft.replace(path)


def rename_away_first(path, text):
    backup = path.rename(path.with_name(f"{path.name}~"))
    path.write_text(text)
    backup.unlink()


def back_up_elsewhere(path, text):
    with tempfile.TemporaryDirectory(dir=path.parent.parent) as backups:
        path.rename(Path(backups, path.name))
        path.write_text(text)


def lock_and_write(path, text):
    lock = path.with_name(f".#{path.name}")
    lock.symlink_to("someone@somewhere.1234")
    path.write_text(text)
    lock.unlink()


def delete_and_create(path, text):
    path.unlink()
    path.write_text(text)


SAVES = {
    "VS Code": truncate_and_write,
    "JetBrains": rename_over,
    "Vim": rename_away_first,
    "Vim with a backup folder": back_up_elsewhere,
    "Emacs": lock_and_write,
    "git": delete_and_create,
}

"""The plain forms of the control commands, run without click, which takes half their time to load.

Anything else, every mistake included, is click's to parse. A test holds the two to one meaning.
"""

from syntoniqd.cli.status_text import print_marks, print_status
from syntoniqd.client import Client


def run_if_plain(words: list[str]) -> bool:
    now = words[:1] in (["goto"], ["loop"]) and words[-1] == "--now"
    send = Client().send
    match words[:-1] if now else words:
        case ["status"] | ["status", "--json"]:
            print_status(send("status"), as_json="--json" in words)
        case ["marks"]:
            print_marks(send("marks"))
        case ["loop", "--off"]:
            send("loop", range=None, now=now)
        case ["tempo" | "volume" as command, percent] if _is_short_number(percent):
            send(command, percent=float(percent))
        case ["tempo" | "volume" as command, change] if _is_change(change):
            send(command, percent=f"{float(change):+}")
        case rest if any(word.startswith("-") for word in rest):
            return False
        case ["play" | "pause" | "stop" | "panic" as command]:
            send(command)
        case ["play", mark]:
            send("play", mark=mark)
        case ["goto", mark]:
            send("goto", mark=mark, now=now)
        case ["loop", span]:
            send("loop", range=span, now=now)
        case ["mute" | "solo" | "unmute" as command, *parts] if parts or command == "unmute":
            send(command, parts=parts)
        case ["click", "on" | "off" as switch]:
            send("click", on=switch == "on")
        case _:
            return False
    return True


def _is_short_number(word: str) -> bool:
    return word.isdecimal() and len(word) < 5


def _is_change(word: str) -> bool:
    return word.startswith(("+", "-")) and _is_short_number(word[1:])

"""Every command of the running daemon, each declared once.

The command line with its help and completion, the socket's checks, the pedals, the terminal's
keys and the page's permissions all come from this table. Its handlers are in control/.
It imports next to nothing, so that a command starts at once.
"""

from typing import Any

from syntoniqd.commands.declaration import ABSENT, Argument, Command, Key, Switch

TEMPO_PERCENT, VOLUME_PERCENT, COUNT_IN, CAPTURE_SECONDS = (1, 1000), (0, 200), (0, 64), (0, 600)

PLAYING, MIXING, COMPOSING, KEYS, DAEMON = GROUPS = (
    "Play and loop",
    "Mix and tune",
    "Capture and go back",
    "Keyboards and pedals",
    "The running daemon",
)


def _flag(name: str, help: str) -> Argument:
    return Argument(name, bool, f"--{name}", help, False)


def _version(name: str, kind: Any, usage: str) -> Argument:
    return Argument(name, kind, usage, limits=(1, 999_999_999))


def _steps(size: str) -> tuple[Switch, Switch]:
    return Switch("--up", "step", 1, f"Up by {size}."), Switch(
        "--down", "step", -1, "Down by that."
    )


_MARK = Argument("mark", str | None, "[MARK]", default=None)
_PARTS = Argument("parts", list[str], "PARTS...")
_STEP = Argument("step", int, default=0, limits=(-1, 1))
_NOW = _flag("now", "Do not wait for the next boundary.")
_COUNT_IN = Argument("count_in", int, "--count-in N", "Click N beats first.", 0, COUNT_IN)
_TOGGLE_PARTS = _flag("toggle", "Undo it for the parts that have it, and do it for the others.")

_ROWS = (
    Command(
        "play",
        PLAYING,
        "Play on from where it paused, or at once from MARK.",
        (_MARK, _COUNT_IN, _flag("toggle", "Pause instead, if it is playing.")),
        keys=(Key(" ", "play/pause", {"toggle": True}), Key("n", "count in", {"count_in": 4})),
        sound="starts",
    ),
    Command("pause", PLAYING, "Pause, so that 'play' goes on from here.", sound="ends"),
    Command(
        "stop",
        PLAYING,
        "Stop, and go back to the start of the loop.",
        keys=(Key("s", "stop"),),
        sound="ends",
    ),
    Command(
        "goto",
        PLAYING,
        "Jump to MARK, or to a bar such as @12, at the next boundary.",
        (
            _MARK,
            _flag("next", "To the next mark, at once."),
            _flag("previous", "To the previous mark, at once."),
            _NOW,
            _flag("wait", "Have --next or --previous wait for the next boundary."),
        ),
        one_of=("mark", "next", "previous"),
        keys=(Key("←", "mark", {"previous": True}), Key("→", "mark", {"next": True})),
    ),
    Command(
        "loop",
        PLAYING,
        "Loop a RANGE of marks or bars.\n\n"
        "RANGE is a..b, a.., ..b, a (one section), @5-8 (bars) or .. (the whole piece).",
        (
            Argument("range", str | None, "[RANGE]", default=ABSENT),
            _flag("here", "Loop the section that is playing."),
            _NOW,
            _COUNT_IN,
            Argument(
                "speed_up",
                list[float] | None,
                "--speed-up FIRST:LAST:STEP",
                "Change the tempo percentage with each pass.",
                None,
            ),
        ),
        (Switch("--off", "range", None, "Play on to the end, and stop."),),
        one_of=("range", "here"),
        keys=(Key("l", "loop this section", {"here": True}), Key("a", "loop all", {"range": ".."})),
    ),
    Command(
        "tempo",
        PLAYING,
        "Play at a percentage of the written tempo. +5 or -5 changes it by that much.",
        (Argument("percent", float | str, "[PERCENT]", "", ABSENT, TEMPO_PERCENT), _STEP),
        _steps("5, as far as the limit"),
        one_of=("percent", "step"),
        keys=(
            Key("+", "tempo", {"step": 1}),
            Key("-", "tempo", {"step": -1}),
            Key("=", "written tempo", {"percent": 100}),
        ),
    ),
    Command(
        "pitches",
        PLAYING,
        "Pause, here or at MARK, and give each part its next note.",
        (_MARK,),
        keys=(Key("p", "pitches"),),
        sound="starts",
    ),
    Command(
        "hold",
        PLAYING,
        "Stop time, and keep the chord here or at MARK sounding until 'play'.",
        (
            _MARK,
            _flag("next", "Hold the next chord."),
            _flag("previous", "Hold the chord before."),
            _flag("toggle", "Let the chord go instead, if it is held."),
        ),
        keys=(
            Key("o", "hold"),
            Key(",", "chord", {"previous": True}),
            Key(".", "chord", {"next": True}),
        ),
        sound="starts",
    ),
    Command("marks", PLAYING, "List the active score's marks.", senders=()),
    Command(
        "use",
        PLAYING,
        "Choose the score to play. It takes over at the next boundary, and is pinned.",
        (Argument("file", str | None, "[FILE]"),),
        (Switch("--auto", "file", None, "Unpin: play whichever score is saved last."),),
    ),
    Command(
        "transpose",
        MIXING,
        "Move the score and the keys by an INTERVAL. 15/16, '^-1|12' and -50c are such; 1 ends it.",
        (Argument("interval", str, "[INTERVAL]", default=ABSENT), _STEP),
        _steps("100 cents from where it is"),
        one_of=("interval", "step"),
        keys=(
            Key("<", "transpose", {"step": -1}),
            Key(">", "transpose", {"step": 1}),
            Key("t", "written pitch", {"interval": "1"}),
        ),
    ),
    Command(
        "temper",
        MIXING,
        "Play the score and the keys in another tuning, or in pure chords.\n\n"
        "SCALE is a built-in scale such as vallotti or 31-EDO, one of the score's own, a Scala "
        "file, pure, or off.",
        (Argument("scale", str, "SCALE"),),
    ),
    Command(
        "click",
        MIXING,
        "Turn the metronome on or off.",
        (Argument("on", bool, "[on|off]", default=ABSENT), _flag("toggle", "The other way.")),
        one_of=("on", "toggle"),
        keys=(Key("c", "click", {"toggle": True}),),
    ),
    Command(
        "mute",
        MIXING,
        "Silence parts. A number stands for the part at that place in the score.",
        (_PARTS, _TOGGLE_PARTS),
        keys=tuple(Key(n, "mute a part", {"parts": [n], "toggle": True}) for n in "123456789"),
    ),
    Command("solo", MIXING, "Hear only these parts.", (_PARTS, _TOGGLE_PARTS)),
    Command(
        "unmute",
        MIXING,
        "Hear parts again. With none named, end every mute and solo.",
        (Argument("parts", list[str] | None, "[PARTS]...", default=None),),
        keys=(Key("0", "unmute"),),
    ),
    Command(
        "feature",
        MIXING,
        "Bring these parts forward, and the rest down to a third.",
        (
            Argument("parts", list[str], "[PARTS]...", default=ABSENT),
            _flag("next", "The part after the featured one. After the last comes none."),
            _TOGGLE_PARTS,
        ),
        (Switch("--off", "parts", [], "Bring all the parts back."),),
        one_of=("parts", "next"),
        keys=(Key("f", "feature a part", {"next": True}),),
    ),
    Command(
        "level",
        MIXING,
        "Set a part's level, from 0 to 200. +5 or -5 changes it. With no PART, the featured one's.",
        (
            Argument("part", str | None, "[PART]", default=None),
            Argument("percent", float | str, "PERCENT", limits=VOLUME_PERCENT),
        ),
        keys=(Key("[", "its level", {"percent": "-10"}), Key("]", "its level", {"percent": "+10"})),
    ),
    Command(
        "volume",
        MIXING,
        "Set the volume of the score and the keys, from 0 to 200. +5 or -5 changes it.",
        (Argument("percent", float | str, "PERCENT", limits=VOLUME_PERCENT),),
    ),
    Command(
        "panic",
        MIXING,
        "Cut off every note and tail, of the score and the keys.",
        keys=(Key("!", "panic"),),
        sound="ends",
    ),
    Command(
        "capture",
        COMPOSING,
        "Print the last phrase that was played on the keys, as Syntoniq.",
        (
            Argument("part", str | None, "--part NAME", "The part to write it as.", None),
            Argument("grid", str | None, "--grid BEATS", "The shortest note, such as 1/4.", None),
            Argument(
                "last", float | None, "--last SECONDS", "All of that time.", None, CAPTURE_SECONDS
            ),
            _flag("write", "Put it into the score, where it was played."),
            _flag("loop", "Write it as a loop, as in a score with no end."),
            Argument("beats", int | None, "--beats N", "A loop of that length.", None, (1, 1024)),
            Argument("velocity", bool, default=True),
        ),
        (Switch("--no-velocity", "velocity", False, "Leave out how hard the keys were struck."),),
    ),
    Command(
        "history",
        COMPOSING,
        "List the versions that are kept, with what each changed.",
        senders=("page",),
    ),
    Command(
        "hear",
        COMPOSING,
        "Play an earlier VERSION from the next boundary. No file changes.",
        (_version("version", int | None, "[VERSION]"),),
        (Switch("--latest", "version", None, "Go back to the last save."),),
    ),
    Command(
        "compare",
        COMPOSING,
        "Play VERSION and the latest, or OTHER, on alternate passes of the loop.",
        (
            _version("version", int, "VERSION"),
            _version("other", int | None, "[OTHER]")._replace(default=None),
        ),
    ),
    Command(
        "restore",
        COMPOSING,
        "Write an earlier VERSION back, after keeping what the files hold now.",
        (_version("version", int, "VERSION"),),
    ),
    Command(
        "keyboard",
        KEYS,
        "List the keyboards and their layouts, or choose a LAYOUT.\n\n"
        "It is chosen on all that have it. LAYOUT may also be any of 5-EDO to 311-EDO, "
        "or a Scala file (.scl or .ascl), with the .kbm of the same name if there is one.",
        (
            Argument("layout", str | None, "[LAYOUT]", default=None),
            Argument(
                "instrument",
                str | None,
                "--instrument INSTRUMENT",
                "What the keys sound like; auto goes back to the part that they follow.",
                None,
            ),
        ),
        senders=("pedal",),
    ),
    Command(
        "learn",
        KEYS,
        "Wait for a pedal or a key, and print the setting that binds it to COMMAND.",
        (Argument("command", list[str], "COMMAND...", sent=False),),
        senders=(),
        seconds=88,
    ),
    Command(
        "status",
        DAEMON,
        "Show what is playing, and any errors.",
        (_flag("json", "Print all of it, for a program.")._replace(sent=False),),
        senders=(),
    ),
    Command("events", DAEMON, "Print each event as a line of JSON, as it happens.", senders=()),
    Command(
        "share",
        DAEMON,
        "Let a tablet on the same network open the live view. Each run makes a new secret.",
        (
            Argument("on", bool, default=True),
            Argument("address", str | None, "--address IP", "One of this machine's.", None),
        ),
        (Switch("--off", "on", False, "End it, and close the pages that it let in."),),
        senders=(),
    ),
    Command(
        "quit", DAEMON, "Fade out and end the daemon.", senders=("pedal",), keys=(Key("q", "quit"),)
    ),
    # These two serve the chord prompt. With no group, they are not on the command line.
    Command("chord", "", "Hold notes.", (Argument("notes", list[list[int | str]]),), senders=()),
    Command(
        "tuning", "", "Tell the tuning.", (Argument("part", str | None, default=None),), senders=()
    ),
)

COMMANDS = {command.name: command for command in _ROWS}

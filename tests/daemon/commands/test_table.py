"""All that comes from the command table."""

import inspect
import re
import shlex

import pytest

from syntoniqd.commands.table import COMMANDS
from syntoniqd.commands.words import read_words
from syntoniqd.control.arguments import checked
from syntoniqd.control.handlers import Handlers
from syntoniqd.web import sharing  # noqa: F401, which brings the last of the handlers
from tests.support.daemon import Daemon, run_command
from tests.support.exporting import run
from tests.support.paths import ROOT
from tests.support.random_session import GOOD


def test_each_row_has_its_handler_its_keys_its_docs_and_its_turn_in_the_random_session():
    handlers = {
        name: set(inspect.signature(method).parameters) - {"self"}
        for group in Handlers.__subclasses__()
        for name, method in vars(group).items()
        if not name.startswith("_")
    }
    declared = {name: {a.name for a in row.arguments if a.sent} for name, row in COMMANDS.items()}
    assert handlers | {"events": set()} == declared
    assert GOOD.keys() | {"events", "quit", "learn"} == COMMANDS.keys()
    keys = [(row, key) for row in COMMANDS.values() for key in row.keys]
    assert len({key.key for _, key in keys}) == len(keys)
    assert all(checked(row, key.arguments).items() >= key.arguments.items() for row, key in keys)
    manual = (ROOT / "docs/protocol.md").read_text().split("### Status")[0].splitlines()
    for name, arguments in declared.items():
        [line] = (line for line in manual if re.match(rf"\| [^|]*`{name}`", line))
        assert all(f"`{argument}`" in line for argument in arguments), name


@pytest.mark.parametrize(
    ("typed", "sent"),
    [
        ("play --count-in=4 verse", {"mark": "verse", "count_in": 4}),
        ("goto --now -- --odd", {"mark": "--odd", "now": True}),
        ("loop --off", {"range": None}),
        ("loop a..b --speed-up 60:100:5", {"range": "a..b", "speed_up": [60, 100, 5]}),
        ("tempo 90%", {"percent": 90}),
        ("tempo -5", {"percent": "-5.0"}),
        ("transpose -50c", {"interval": "-50c"}),
        ("transpose --down", {"step": -1}),
        ("level alto +10", {"part": "alto", "percent": "+10.0"}),
        ("level 50", {"percent": 50}),
        ("feature --off", {"parts": []}),
        ("mute a --toggle b", {"parts": ["a", "b"], "toggle": True}),
        ("unmute", {}),
        ("click off", {"on": False}),
        ("hear --latest", {"version": None}),
        ("compare 1 2", {"version": 1, "other": 2}),
        ("capture --last 2.5 --grid 1/3", {"last": 2.5, "grid": "1/3"}),
        ("use absent.stq", {"file": "absent.stq"}),
        ("share --off", {"on": False}),
    ],
)
def test_words_become_a_request_that_the_daemon_takes(typed, sent):
    name, *words = shlex.split(typed)
    assert read_words(COMMANDS[name], words) == sent
    checked(COMMANDS[name], sent)


@pytest.mark.parametrize(
    ("typed", "said"),
    [
        ("goto", "give either MARK, --next or --previous"),
        ("goto a --next", "give either MARK, --next or --previous"),
        ("loop a --off", "give either RANGE, --here or --off"),
        ("loop --off --count-in 2", "give either --count-in or --off"),
        ("tempo --up --down", "give either PERCENT, --up or --down"),
        ("use", "give either FILE or --auto"),
        ("mute", "give PARTS"),
        ("pause now", "'now' is one word too many"),
        ("play --count-in", "--count-in needs a value"),
        ("play --count-in 1.5", "'1.5' is not a whole number from 0 to 64"),
        ("play --now", "there is no option --now; it takes --count-in, --toggle"),
        ("tempo nan", "'nan' is not a number"),
        ("click maybe", "neither on nor off"),
        ("export", "Did you mean 'syntoniqd generate'?"),
        ("tranpose", "Did you mean 'syntoniqd transpose'?"),
    ],
)
def test_a_slip_is_bad_usage_with_its_cause(typed, said):
    result = run(*typed.split())
    assert result.exit_code == 2 and said in result.stderr


def test_the_help_groups_every_command_by_task_and_cuts_none_short():
    text = run("--help").output
    listed = re.findall(r"(?m)^  ([a-z-]+)  ", text.partition("Start:")[2])
    assert listed[:2] == ["init", "watch"] and len(listed) == len(set(listed)) >= 47
    assert "..." not in text.partition("Start:")[2]
    assert all(run(name, "--help").exit_code == 0 for name in listed)
    assert "loop [OPTIONS] [RANGE]" in run("loop", "-h").output


def test_a_command_loads_no_click_and_the_daemon_logs_it_if_verbose(piece, monkeypatch):
    with Daemon(piece.parent, "--verbose", record=False) as daemon:
        daemon.wait_status(version=1)
        monkeypatch.setenv("PYTHONPROFILEIMPORTTIME", "1")
        loaded = run_command("loop", "a", "--count-in", "2", check=True).stderr
        assert "syntoniqd.client" in loaded
        assert not re.search(r"\b(click|syntoniq|ctcsound|numpy|asyncio)$", loaded, re.M)
        assert "command loop {'range': 'a', 'count_in': 2}" in daemon.console
        assert "takes_over=True" in daemon.console and "swallowed at" in daemon.console

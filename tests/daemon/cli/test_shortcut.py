"""The plain control commands mean the same with click and without it."""

import inspect
import itertools
import json

from click.testing import CliRunner

from syntoniqd import Client
from syntoniqd.cli.group import syntoniqd
from syntoniqd.cli.shortcut import run_if_plain
from syntoniqd.control.mixing import Mixing
from syntoniqd.control.playing import Playing
from tests.support.daemon import Daemon, run_command
from tests.support.scores import project

STEERING = ["play", "pause", "stop", "panic", "goto", "loop", "tempo", "volume"]
STEERING += ["mute", "solo", "unmute", "click"]
WORDS = ["a", "a..b", "", "90", "٩٠", "9" * 400, "1.5", "on", "off", "-", "--", "--now", "--off"]
WORDS += ["+5", "-5", "+-5"]


def test_each_form_that_skips_click_sends_what_click_would(monkeypatch):
    sent = []

    def note(client, command, **arguments):
        call = inspect.signature(getattr(Playing, command, None) or getattr(Mixing, command)).bind(
            None, **arguments
        )
        call.apply_defaults()
        sent.append(json.dumps([command, call.arguments]))

    monkeypatch.setattr(Client, "send", note)
    shortened = set()
    for command, count in itertools.product(STEERING, range(3)):
        for rest in itertools.product(WORDS, repeat=count):
            sent.clear()
            if run_if_plain(words := [command, *rest]):
                shortened.add(command)
                assert CliRunner().invoke(syntoniqd, words).exit_code == 0, words
                assert sent == [sent[0], sent[0]], words
            else:
                assert not sent, words
    assert shortened == set(STEERING)


def test_plain_commands_load_no_click_and_print_what_it_would(tmp_path, monkeypatch):
    project(tmp_path, "= a\n[low.0] 1:h100 h110")
    with Daemon(tmp_path, "--paused", record=False) as daemon:
        daemon.wait_status(version=bool)
        monkeypatch.setenv("PYTHONPROFILEIMPORTTIME", "1")
        for words in (["marks"], ["status"], ["tempo", "-5"]):
            plain = run_command(*words, check=True)
            assert "syntoniqd.client" in plain.stderr
            assert "click" not in plain.stderr
            parsed = run_command(words[0], "--", *words[1:], check=True)
            assert "click" in parsed.stderr
            assert plain.stdout.split()[:2] == parsed.stdout.split()[:2]

import os
import shlex
import subprocess
from pathlib import Path

import pytest
from click.testing import CliRunner

from syntoniqd.cli.completion import complete_marks, complete_parts, complete_range
from syntoniqd.cli.group import syntoniqd
from tests.support.daemon import COMMAND, Daemon

SCORE = """syntoniq(version=1)
mark(label="verse")
[lead.0] 1:c
[bass.0] 1:c,
mark(label="chorus")
repeat(start="verse" end="chorus")
mark(label="the $end")
[lead.0] 1:c
"""


def in_bash(*words):
    script = f"""eval "$(syntoniqd completion bash)"
        COMP_WORDS=(syntoniqd {shlex.join(words)}) COMP_CWORD={len(words)}
        _syntoniqd_completion syntoniqd; printf '%s\\n' "${{COMPREPLY[@]}}" """
    env = {**os.environ, "PATH": f"{Path(COMMAND).parent}:{os.environ['PATH']}"}
    return subprocess.check_output(["bash", "-c", script], env=env, text=True).splitlines()


def test_the_live_scores_marks_ranges_and_parts_are_offered(tmp_path):
    (tmp_path / "song.stq").write_text(SCORE)
    with Daemon(tmp_path, "--paused", record=False) as daemon:
        daemon.wait_status(parts=bool)
        assert in_bash("goto", "") == ["verse", "chorus", r"the\ \$end"]
        assert complete_parts(None, None, "b") == ["bass"]
        assert complete_range(None, None, "v") == ["verse"]
        assert complete_range(None, None, "verse..c") == ["verse..chorus"]
        assert complete_range(None, None, "..t") == ["..the $end"]


@pytest.mark.parametrize("complete", [complete_marks, complete_parts, complete_range])
def test_with_no_daemon_nothing_is_offered(complete):
    assert complete(None, None, "") == []


@pytest.mark.parametrize("shell", ["zsh", "fish"])
def test_each_shell_gets_its_own_script(shell):
    script = CliRunner().invoke(syntoniqd, ["completion", shell]).output
    assert f"_SYNTONIQD_COMPLETE={shell}_complete" in script

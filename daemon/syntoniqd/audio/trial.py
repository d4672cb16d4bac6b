"""Trying a template in a throwaway Csound, so that a broken one never reaches the engine."""

from __future__ import annotations

import os
import shutil
import subprocess
import tempfile
from collections import deque
from collections.abc import Iterable
from pathlib import Path

from syntoniq.diagnostics import Diagnostic
from syntoniq.score import Instrument
from syntoniqd.audio.device import RATE
from syntoniqd.audio.loading import first_load
from syntoniqd.audio.messages import complaints, last_words
from syntoniqd.audio.orchestra import CONTRACT, Orchestra

_SECONDS = 3
_passed: deque[tuple[Orchestra, str]] = deque(maxlen=8)
"""Only passes are remembered: a failure may lie in a file that is about to arrive."""


def try_template(
    orchestra: Orchestra, played: Iterable[Instrument], standing: Iterable[Instrument] = ()
) -> list[Diagnostic]:
    """The errors in loading it and sounding a note on each instrument that is `played`."""
    path = orchestra.template.path
    played, standing = list(dict.fromkeys(played)), list(standing)
    score = [statement for statement in orchestra.statements if not statement.startswith("i")]
    for name, value in (("amp", 0.5), ("notes", 1), ("freq_1", 440)):
        score.append(f'i "SetPartParam" 0 0.01 1 "{name}" {value}')
    score.append('i "SetPartParamRamp" 0.01 0.01 1 "amp" 0.5 0.6')
    score += [f"i {_field(i)} 0.01 0.03 1 1 0.5" for i in played if not orchestra.lacks(i)]
    score += [f"i {_field(i)} 0 0.04" for i in standing if not orchestra.lacks(i)]
    try:
        status, output = _perform(orchestra, "\n".join(score))
    except subprocess.TimeoutExpired:
        message = f"the template did not play a short note in {_SECONDS} s"
        return [Diagnostic.of_file(path, "csound", message, "is there an endless loop in it?")]
    except OSError as error:
        message = f"cannot run the csound program to try the template: {error.strerror}"
        return [Diagnostic.of_file(path, "csound", message, "'syntoniqd doctor' has the fix")]
    if found := complaints(output, orchestra.template):
        return found
    missing = [i for i in (*CONTRACT, *played, *standing) if orchestra.lacks(i)]
    defined = ", ".join(map(str, orchestra.instruments)) or "none"
    hint = f"it defines: {defined}"
    if missing:
        messages = (f"the template has no instrument {_field(i)}" for i in missing)
        return [Diagnostic.of_file(path, "template", message, hint) for message in messages]
    if status:
        cause = "it crashes Csound" if status < 0 else last_words(output)
        return [Diagnostic.of_file(path, "csound", f"the template does not run: {cause}")]
    return []


def _field(instrument: Instrument) -> str:
    return str(instrument) if isinstance(instrument, int) else f'"{instrument}"'


def _perform(orchestra: Orchestra, score: str) -> tuple[int, str]:
    code, folder = first_load(orchestra).code, orchestra.template.path.parent
    if (orchestra, score) in _passed:
        return 0, ""
    if not (program := shutil.which("csound")):
        raise FileNotFoundError(0, "it is not installed")
    with tempfile.TemporaryDirectory(prefix="syntoniqd-") as scratch:
        Path(scratch, "trial.orc").write_text(code, encoding="utf-8")
        Path(scratch, "trial.sco").write_text(score + "\ne\n", encoding="utf-8")
        options = ["-n", "-d", "-m0", "--sample-accurate", f"--sample-rate={RATE}"]
        options += [f"--env:{search}+={folder}" for search in ("SSDIR", "SADIR", "INCDIR")]
        files = ["trial.orc", "trial.sco"]
        done = subprocess.run(
            # The limit on processor time ends an endless loop even if the daemon is killed.
            ["sh", "-c", f'ulimit -t {_SECONDS + 1}; exec "$@"', "sh", program, *options, *files],
            cwd=scratch,
            env=os.environ | orchestra.environment,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            timeout=_SECONDS,
            check=False,
        )
    output = done.stderr.decode(errors="replace")
    if not done.returncode and "ERROR" not in output:
        _passed.append((orchestra, score))
    return done.returncode, output

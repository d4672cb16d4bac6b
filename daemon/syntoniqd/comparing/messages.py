"""What the comparing process is asked. It answers with `Changes`."""

from typing import NamedTuple

from syntoniq.comparing import ComparedVersion


class CompareRequest(NamedTuple):
    old: ComparedVersion
    new: ComparedVersion

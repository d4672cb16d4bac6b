"""The player heads: cursors that each step through one sequence.

A nested sequence gets a child head, so the heads form a tree. Only the leaves move.
"""

from __future__ import annotations

import heapq
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from itertools import count
from typing import NamedTuple

from syntoniq.programs.budget import Budget, Exact
from syntoniq.steps.clips import Clip
from syntoniq.text.source import Span

Path = tuple[int, ...]


class Lap(NamedTuple):
    """One pass of a loop, and the jump or recursion that closes it."""

    length: Exact
    step_duration: Exact
    span: Span


@dataclass(eq=False, slots=True)
class Head:
    clip: Clip
    step_duration: Exact
    parent: Head | None = None
    origin: int = 0
    """An id for where all this head's ancestors stand in their sequences.

    Two heads have the same id if their ancestors stand at the same steps of the same clips.
    """
    path: Path = ()
    """This head's place in the tree: its branch number wherever sequences play side by side.

    Heads that are due at the same time move in the order of their paths.
    """
    depth: int = 0
    shares_voices: bool = True
    """Whether this head uses its parent's voices, so that its notes end the parent's notes."""
    index: int = 0
    """The index of the next step."""
    children: dict[Head, None] = field(default_factory=dict)
    waits_for_all: bool = True
    landings: dict[Hashable, Exact] = field(default_factory=dict)
    """The time at which this head last jumped to each place."""
    lap: Lap | None = None
    """The loop that this head is in, once it has jumped to the same place twice."""

    @property
    def at_end(self) -> bool:
        return self.index == len(self.clip.pattern.steps)

    @property
    def is_inline(self) -> bool:
        """Whether this head's sequence is written in brackets as a step of its parent sequence."""
        enclosing = self.parent.clip.pattern if self.parent and self.shares_voices else None
        return enclosing is not None and enclosing is self.clip.pattern.enclosing

    def lineage(self) -> Iterator[Head]:
        """Yield this head, then its ancestors."""
        head: Head | None = self
        while head:
            yield head
            head = head.parent


class Heads:
    """The schedule of the leaf heads: when each moves next."""

    def __init__(self, budget: Budget) -> None:
        self._budget = budget
        self._due: dict[Head, Exact] = {}
        self._queue: list[tuple[Exact, Path, int, Head]] = []
        self._serials = count()
        self._origins: dict[Hashable, int] = {}

    def wake(self, head: Head, time: Exact) -> None:
        self._due[head] = time
        heapq.heappush(self._queue, (time, head.path, next(self._serials), head))

    def next_time(self) -> Exact | None:
        while self._queue and self._queue[0][3] not in self._due:
            heapq.heappop(self._queue)
        return self._queue[0][0] if self._queue else None

    def take(self) -> Head:
        """Remove and return the head that is due at `next_time`."""
        head = heapq.heappop(self._queue)[3]
        del self._due[head]
        return head

    def spawn(self, parent: Head, clip: Clip, branch: int | None = None) -> Head:
        """Create a child head that plays `clip`.

        `branch` numbers the child among heads that play side by side.
        """
        path = parent.path if branch is None else (*parent.path, branch)
        self._budget.spend(35 + len(path) // 4)
        place = (parent.origin, parent.clip, parent.index, parent.step_duration, branch)
        origin = self._origins.setdefault(place, len(self._origins) + 1)
        child = Head(clip, parent.step_duration, parent, origin, path, parent.depth + 1)
        parent.children[child] = None
        return child

    def stop_children(self, head: Head) -> list[Head]:
        """Stop all of a head's descendants, and return them."""
        stopped = list(head.children)
        head.children.clear()
        for descendant in stopped:
            self._due.pop(descendant, None)
            stopped += descendant.children
            descendant.children.clear()
        return stopped

    def state(self, now: Exact) -> Hashable:
        cost = 8 if type(now) is int else 60
        self._budget.spend(cost * len(self._due))
        places = [
            (head.origin, head.clip, head.index, head.step_duration, time - now)
            for head, time in self._due.items()
        ]
        places.sort(key=lambda place: place[0])
        return tuple(places)

"""The base of the classes that carry out the commands."""

from __future__ import annotations

from pathlib import Path

from syntoniq.text.files import is_inside
from syntoniqd.client import ControlError
from syntoniqd.engine.messages import Steering
from syntoniqd.session.session import Session
from syntoniqd.transport.piece import Piece


class Handlers:
    """The base class of a group of command handlers.

    Each public method handles the command of the same name. It is passed every argument that the
    command table declares for that command.
    """

    def __init__(self, session: Session, *, for_guests: bool = False) -> None:
        self._session, self._engine, self._for_guests = session, session.engine, for_guests

    def _may_reach(self, path: Path) -> bool:
        return not self._for_guests or is_inside(self._session.root, path)

    async def _steer(self, order: Steering) -> None:
        self._engine.steer(order)
        await self._engine.settled()

    def _piece(self) -> Piece:
        """The newest version's piece, since that is the one in the musician's editor."""
        if self._engine.newest is None:
            raise ControlError("no score has compiled yet")
        return self._engine.newest.piece

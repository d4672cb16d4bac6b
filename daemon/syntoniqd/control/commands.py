"""What the command line, the keys, the pedals, the browser and the editor can ask of the daemon."""

from __future__ import annotations

from collections.abc import Awaitable, Callable
from typing import Any

from syntoniqd.client import ControlError, Json
from syntoniqd.control import arguments
from syntoniqd.control.composing import Composing
from syntoniqd.control.group import CommandGroup
from syntoniqd.control.mixing import Mixing
from syntoniqd.control.playing import Playing
from syntoniqd.control.prompting import Prompting
from syntoniqd.files.finished_saves import is_file_name
from syntoniqd.session.session import Session
from syntoniqd.session.status import status_of
from syntoniqd.transport.loop import unknown_name


class Commands:
    def __init__(self, session: Session) -> None:
        self._by_name: dict[str, Callable[..., Awaitable[Any]]] = {}
        for group in (General, Playing, Mixing, Composing, Prompting):
            self.add(group(session))

    def add(self, group: CommandGroup) -> None:
        names = (name for name in vars(type(group)) if not name.startswith("_"))
        self._by_name |= {name: getattr(group, name) for name in names}

    async def run(self, name: str, given: Json) -> Any:
        """Raises `ControlError` with the reason if the command is refused."""
        if name not in self._by_name:
            raise ControlError(unknown_name("command", name[:50], [*self._by_name, "events"]))
        arguments.check(self._by_name[name], given)
        return await self._by_name[name](**given)


class General(CommandGroup):
    async def status(self) -> Json:
        return status_of(self._session)

    async def use(self, file: str | None) -> None:
        if file is not None and not is_file_name(file):
            raise ControlError("no file can have that name")
        await self._session.use(None if file is None else self._session.root / file)
        await self._engine.settled()

    async def keyboard(self, layout: str | None = None, instrument: str | None = None) -> Json:
        choice, result = self._session.keys_choice, await self._session.keyboards.command(layout)
        if instrument is not None:
            choice.name_one(instrument)
        return result | {"instrument": choice.name}

    async def learn(self) -> Json:
        return (await self._session.keyboards.next_press())._asdict()

    async def quit(self) -> None:
        self._session.finished.set()

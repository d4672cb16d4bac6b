"""What the command line, the keys, the pedals, the browser and the editor can ask of the daemon."""

from __future__ import annotations

import asyncio
import os
from collections.abc import Awaitable, Callable
from typing import Any

from syntoniq.intonation.tempering import is_scala_file
from syntoniqd.client import ControlError, Json
from syntoniqd.commands.table import COMMANDS
from syntoniqd.control.arguments import checked
from syntoniqd.control.composing import Composing
from syntoniqd.control.handlers import Handlers
from syntoniqd.control.mixing import Mixing
from syntoniqd.control.playing import Playing
from syntoniqd.control.prompting import Prompting
from syntoniqd.files.finished_saves import is_file_name
from syntoniqd.keyboard.scala_layout import read_scala, scala_files
from syntoniqd.log import log
from syntoniqd.session.session import Session
from syntoniqd.session.status import status_of
from syntoniqd.transport.loop import unknown_name


class Commands:
    def __init__(self, session: Session, *, for_guests: bool = False) -> None:
        """Collect the handlers of all the commands.

        `for_guests` means that the commands come from a web page shared with other people, and so
        may use only files inside the project.
        """
        self._session, self.for_guests = session, for_guests
        self._by_name: dict[str, Callable[..., Awaitable[Any]]] = {}
        for group in (General, Playing, Mixing, Composing, Prompting):
            self.add(group(session, for_guests=for_guests))

    def add(self, group: Handlers) -> None:
        names = (name for name in vars(type(group)) if not name.startswith("_"))
        self._by_name |= {name: getattr(group, name) for name in names}

    async def run(self, name: str, given: Json) -> Any:
        """Run a command. Whatever goes wrong, only `ControlError` is raised, with the reason."""
        if name != "status":
            log(f"command {name} {given}")
        try:
            if name not in self._by_name:
                raise ControlError(unknown_name("command", name[:50], list(COMMANDS)))
            async with asyncio.timeout(seconds := COMMANDS[name].seconds):
                return await self._by_name[name](**checked(COMMANDS[name], given))
        except ControlError as error:
            log(f"command {name} refused: {error}")
            raise
        except TimeoutError:
            raise ControlError(f"'{name}' has not finished in {seconds} s") from None
        except Exception as error:
            asyncio.get_running_loop().call_exception_handler({"message": name, "exception": error})
            raise ControlError(f"internal error in '{name}': {error!r}") from None

    def silences(self, name: str, given: Json) -> bool:
        """Whether the command would silence the music. Such a command skips the queue."""
        is_playing = self._session.engine.position.state == "playing"
        pauses = name == "play" and given.get("toggle") is True and is_playing
        return pauses or COMMANDS[name].sound == "ends"


class General(Handlers):
    async def status(self) -> Json:
        return status_of(self._session)

    async def use(self, file: str | None) -> None:
        if file is not None and not is_file_name(file):
            raise ControlError("no file can have that name")
        await self._session.use(None if file is None else self._session.root / file)
        await self._engine.settled()

    async def keyboard(self, layout: str | None, instrument: str | None) -> Json:
        keyboards, choice, result = self._session.keyboards, self._session.keys_choice, {}
        if layout is not None and is_scala_file(layout):
            layout, result["warnings"] = await self._lay_scala(layout)
        result |= await keyboards.command(layout)
        if instrument is not None:
            choice.name_one(instrument)
        return result | {"instrument": choice.name}

    async def learn(self) -> Json:
        return (await self._session.keyboards.next_press())._asdict()

    async def quit(self) -> None:
        self._session.finished.set()

    async def _lay_scala(self, file: str) -> tuple[str, list[str]]:
        """Make a Scala file a layout, and return the layout's name and the file's warnings."""
        if not is_file_name(file):
            raise ControlError("no file can have that name")
        keyboards, files = self._session.keyboards, scala_files(self._session.root / file)
        if not all(map(self._may_reach, files)):
            raise ControlError("a shared page can use only the files of the watched folder")
        layouts = (await keyboards.command())["layouts"].values()
        if not os.path.exists(files[0]) and any(file in names for names in layouts):
            return file, []
        tunings, warnings = await asyncio.to_thread(read_scala, files)
        keyboards.set_scala(tunings)
        return tunings.tuning_at(0).scale, warnings

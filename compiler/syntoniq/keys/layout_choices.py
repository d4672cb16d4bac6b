"""The layouts that a keyboard can choose among, in order."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache, partial
from itertools import product

from syntoniq.keys.built_in_layouts import LAYOUT_GROUPS, built_in_layout, is_temperament
from syntoniq.keys.follow_layout import FOLLOW, fitted
from syntoniq.keys.geometry import GEOMETRIES, HEXBOARD, HEXBOARD_60, Geometry
from syntoniq.keys.keymap import Keymap
from syntoniq.score.score_tunings import ScoreTunings
from syntoniq.text.diagnostics import shortened
from syntoniq.tuning.built_in_scales import DEFAULT_SCALE, built_in_scale
from syntoniq.tuning.equal_temperament import DIVISIONS
from syntoniq.tuning.letter_scales import LETTER_SCALES
from syntoniq.tuning.pitch import MIDDLE_C
from syntoniq.tuning.scale import Tuning

_Make = Callable[[], Keymap]
_Offer = tuple[str, Geometry, _Make]
_TURNED = "/60"


class Offers(dict[str, _Make]):
    """The layouts on offer: maps each layout's name to a function that makes its keymap.

    Some names can be looked up but are not listed, since a device has no buttons for 307 EDOs.
    """

    def __init__(self, unlisted: Callable[[str], _Make | None]) -> None:
        self._unlisted = lru_cache(maxsize=16)(unlisted)

    def __contains__(self, name: object) -> bool:
        return super().__contains__(name) or bool(self._unlisted(name))

    def __missing__(self, name: str) -> _Make:
        if make := self._unlisted(name):
            return make
        raise KeyError(name)


@dataclass(frozen=True)
class LayoutChoices:
    score: ScoreTunings | None = None
    files: Sequence[ScoreTunings] = ()
    """The layouts and tunings from each of the project's files that has layouts but no notes."""
    tuning: Tuning = Tuning(DEFAULT_SCALE, MIDDLE_C)  # noqa: RUF009
    """The tuning that the `follow` layout shows."""
    nearest: bool = False
    scala: ScoreTunings | None = None
    """The Scala file to offer as a layout, if any, read as a score that only uses its scale."""

    def offers(self, keyboard: str) -> Offers:
        """The layouts that a keyboard can choose. If two share a name, the first is kept.

        A HexBoard gets its layouts both upright and turned by 60 degrees, since we cannot tell how
        it is held. A turned layout's name gains `/60` if an upright layout has the same name.
        """
        geometry = GEOMETRIES[keyboard]
        both_ways = geometry is HEXBOARD
        geometries = [geometry, HEXBOARD_60] if both_ways else [geometry]
        declared = list(_declared([self.score] if self.score else [], geometries))
        filed = list(_declared(self.files, geometries))
        follow, *built_in = self._fitted(geometries)
        found = [*declared, follow, *filed] if self.score else [*filed, follow]
        found += [*built_in, *self._scala(geometries)]
        upright = {name for name, way, _ in found if way is geometry}
        offers = Offers(partial(self._any_temperament, geometry))
        for name, way, make in found:
            offers.setdefault(name + _TURNED * (way is not geometry and name in upright), make)
        return offers

    def _fitted(self, geometries: list[Geometry]) -> Iterator[_Offer]:
        for group, way in product(LAYOUT_GROUPS, geometries):
            if group is LAYOUT_GROUPS[0]:
                yield FOLLOW, way, partial(self._follow, way)
            for name in group:
                yield name, way, self._built_in(name, way)

    def _scala(self, geometries: list[Geometry]) -> Iterator[_Offer]:
        """Yields the layouts for the chosen Scala file.

        A layout from its .kbm keyboard map comes first, and so is preferred to the automatic one.
        """
        if self.scala:
            yield from _declared([self.scala], geometries)
            name, base = self.scala.tuning_at(0)
            lay = partial(fitted, name, self.scala.scales[name], base, nearest=self.nearest)
            yield from ((name, way, partial(lay, way)) for way in geometries)

    def _any_temperament(self, geometry: Geometry, name: str) -> _Make | None:
        if geometry is HEXBOARD and name.endswith(_TURNED):
            geometry, name = HEXBOARD_60, name.removesuffix(_TURNED)
        return self._built_in(name, geometry) if is_temperament(name) else None

    def _built_in(self, name: str, geometry: Geometry) -> _Make:
        own = self.score.scales.get(name) if self.score else None
        return partial(built_in_layout, name, geometry, nearest=self.nearest, own=own)

    def _follow(self, geometry: Geometry) -> Keymap:
        name, base = self.tuning
        scale = (self.score.scales.get(name) if self.score else None) or built_in_scale(name)
        return fitted(FOLLOW, scale, base, geometry, nearest=self.nearest)


def no_such_layout(name: str, names: Iterable[str]) -> str:
    names = dict.fromkeys([*names, *LETTER_SCALES])
    listed = f"{', '.join(names)}, and {DIVISIONS[0]}-EDO to {DIVISIONS[-1]}-EDO"
    return f"there is no layout '{shortened(name)}'; there are: {listed}"


def _declared(all_tunings: Sequence[ScoreTunings], geometries: list[Geometry]) -> Iterator[_Offer]:
    ways = {geometry.name: geometry for geometry in geometries}
    for score_tunings in all_tunings:
        for layout in score_tunings.layouts:
            if layout.keyboard in ways:
                make = partial(Keymap, layout, score_tunings.scales)
                yield layout.name, ways[layout.keyboard], make

"""The playhead: the place in the piece that is being played, which moves as time passes."""

from fractions import Fraction


class Playhead:
    """Converts between positions in the piece and times on the output's clock.

    Both are measured from one exact origin, so that rounding errors do not build up as a loop
    repeats.
    """

    def __init__(self) -> None:
        self.position = 0.0
        self.tempo_percent = 100.0
        self._origin = Fraction(0)
        self._origin_time = 0.0
        self._origin_position = 0.0

    def time_at(self, position: float) -> float:
        return self._origin_time + self.seconds(position - self._origin_position)

    def position_at(self, time: float) -> float:
        return self._origin_position + (time - self._origin_time) * self.tempo_percent / 100

    def seconds(self, distance: float) -> float:
        """The real seconds that it takes to play `distance` seconds of written-tempo music."""
        return distance * 100 / self.tempo_percent

    @property
    def time(self) -> float:
        return self.time_at(self.position)

    def place(self, position: float, time: float) -> None:
        self._set_origin(Fraction(time), position)

    def leap(self, position: float, wait: float = 0) -> None:
        """Move the playhead to `position`, which it reaches at the present time plus `wait`."""
        travelled = self.seconds(self.position - self._origin_position)
        self._set_origin(self._origin + Fraction(travelled) + Fraction(wait), position)

    def set_tempo(self, percent: float) -> None:
        self.leap(self.position)
        self.tempo_percent = percent

    def _set_origin(self, time: Fraction, position: float) -> None:
        self._origin, self._origin_time = time, float(time)
        self._origin_position = self.position = position

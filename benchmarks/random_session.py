"""Random commands, saves, edits and kills: python -m benchmarks.random_session [SEED [SPELLS]]"""

import sys
from collections.abc import Iterator

from benchmarks.bench import HEADING, Figure, studio
from tests.support.random_session import RandomSession

_ACTIONS_A_SPELL, _SPELLS_A_RUN = 100, 5


def measure(seed: int = 0, spells: int = 30) -> Iterator[Figure]:
    """A calm spell in which the last good save is not heard, or `stop` leaves sound, raises."""
    with studio() as (project, _), RandomSession(project, seed) as session:
        for spell in range(1, spells + 1):
            session.storm(_ACTIONS_A_SPELL)
            session.calm()
            if spell % _SPELLS_A_RUN == 0:
                session.restart()
        session.quit()
    done = [f"{count:,} {what}" for what, count in sorted(session.done.items())]
    measure = "random session: unanswered commands and lost saves"
    yield Figure(measure, len(session.faults), "", 0, detail="; ".join(done + session.faults))


if __name__ == "__main__":
    figures = list(measure(*map(int, sys.argv[1:])))
    print(HEADING, *figures, sep="\n")
    sys.exit(not all(figure.met for figure in figures))

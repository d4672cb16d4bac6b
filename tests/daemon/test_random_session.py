from tests.support.random_session import GOOD, RandomSession


def test_a_short_random_session_loses_nothing_and_answers_everything(tmp_path):
    with RandomSession(tmp_path / "project", seed=1) as session:
        session.storm(60)
        session.calm()
        session.restart()
        session.storm(40)
        session.calm()
        session.quit()
    assert session.faults == []
    assert session.done["commands obeyed"] + session.done["commands refused"] > 2 * len(GOOD)
    assert session.done["saves during a restore"] and session.done["kills of a child"]

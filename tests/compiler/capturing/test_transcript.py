from syntoniq.capturing.transcript import Transcript


def test_keys_struck_together_share_a_beat_and_a_new_tuning_starts_a_block():
    transcript = Transcript()
    for seconds, hz, name in (0, 100, "A"), (1, 125, "E"), (1.05, 200, "A'"), (2, 150, "C"):
        transcript.add(seconds, hz, name, "JI", "100")
    transcript.add(2.01, 220, "c", 'my "own"', "220")
    assert transcript.blocks() == [
        (
            'use_scale(scale="JI") set_base_pitch(absolute=100)',
            "[keys.0] 1:A <E A'> C\n",
        ),
        (r'use_scale(scale="my \"own\"") set_base_pitch(absolute=220)', "[keys.0] 1:c\n"),
    ]

"""On an emulation of CoreMIDI, which lists a port by its own name and without its client's."""

from types import SimpleNamespace

from syntoniqd.keyboard.identify import is_playable
from syntoniqd.midi import rtmidi_ports
from syntoniqd.midi_out.connections import CLIENT


def test_our_own_parts_are_not_taken_for_keyboards(monkeypatch):
    sources = ["Piano"]

    def client(*_):
        return SimpleNamespace(
            open_virtual_port=sources.append, get_ports=lambda: sources, ignore_types=lambda **_: 0
        )

    rtmidi = SimpleNamespace(
        API_UNIX_JACK=3, get_compiled_api=lambda: [1], MidiIn=client, MidiOut=client
    )
    monkeypatch.setattr(rtmidi_ports, "load_rtmidi", lambda: rtmidi)
    rtmidi_ports.NativeOutputs(CLIENT).add("alto")
    inputs, _ = rtmidi_ports.NativeMidi().list_ports()
    assert [name for name in inputs if is_playable([name])] == ["Piano"]
    assert "syntoniqd-score:alto" in inputs

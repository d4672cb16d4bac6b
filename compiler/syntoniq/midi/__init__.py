"""MIDI's messages, with MPE and the MIDI Tuning Standard (MTS). Channels count from 0."""

# Every setting of syntoniqd, at its default. Copy the lines that you want to change into
#
#   syntoniqd.yaml in the watched folder      for one project
#   ~/.config/syntoniqd/config.yaml           for all of them
#
# Flags beat the project's file, which beats your own. A saved edit applies at once, except
# under `web:`. A relative path starts from the folder of the file that gives it.

# The score to play. With none, it is the one that was saved last.
score: null

# What to loop, between marks: a..b, a.., ..b, or a (up to the next mark).
# .. is the whole piece, and off plays it once.
loop: ..

# A percentage of the written tempo, from 1 to 1000.
tempo_percent: 100

# A percentage, from 0 to 200. At 100 a template's output reaches the device unaltered.
volume: 100

# A click on every beat.
click: false

# Where a save takes over: mark (the next mark), loop (the loop's wrap), bar (the next bar line)
# or beat (the next beat). In a score with no end, mark means bar.
reload_at: mark

# The .sf2 file from which General MIDI instruments play. With none, the system's.
soundfont: null

# Pedals and keys that run commands. `syntoniqd learn goto --next` prints an entry, such as
# {controller: 67, command: goto --next}. It may also name a channel and a device.
controls: []

audio:
  # jack, pulse (also for PipeWire), alsa, portaudio (the platform's own), or null, which is
  # silent. auto takes the first that opens.
  output: auto
  # The output's own name for a device, such as hw:1 for alsa. With none, its default device.
  device: null
  # The device's period in frames, from 16 to 8192. Raise it if the sound crackles.
  # A JACK server sets its own.
  buffer: 256

keyboard:
  # Whether to look for MIDI keyboards.
  enabled: true
  # Where to look: auto, alsa or jack.
  midi_api: auto
  # What a key does: csound makes a sound, midi sends it to the port "syntoniqd", or both.
  output: csound
  # How that port tunes its notes: mpe (pitch bend) or mts (the MIDI Tuning Standard).
  tuning: mpe
  # On an ordinary keyboard, degrees gives each key the next degree of the scale, and
  # nearest gives it the degree nearest to its usual interval. channels is like degrees, and
  # moves each MIDI channel by one more cycle, for a Lumatone.
  piano: degrees
  # The semitones of a full pitch bend, from 1 to 96, on a keyboard that does not say.
  bend_range: 2
  # Ports that are no keyboards, each by any part of its name.
  ignore: []
  # The part whose tuning the keys follow. With none, the score's default tuning.
  follow_part: null
  # What the keys sound like: a name from `syntoniqd instruments`. With none, their template,
  # or else the part that they follow, or else pure.
  instrument: null
  # A Csound template for the keys. A template is code.
  template: null

# The score, played on other synthesizers. It uses the MIDI system of keyboard.midi_api.
midi_out:
  # The parts that go to the ports syntoniqd-score:PART in place of Csound: a list, or all.
  parts: []
  # mpe (pitch bend) or mts (the MIDI Tuning Standard).
  tuning: mpe
  # The semitones of a full bend under mpe, from 1 to 96.
  bend_range: 48
  # Ports to join whenever they appear, each by any part of its name. alto=fluid is for one part.
  connect: []
  # Milliseconds by which to send later, from -250 to 500.
  offset_ms: 0
  # Whether to send MIDI clock on syntoniqd-score:clock.
  clock: false

# The live view in a browser. A change here needs a restart.
web:
  enabled: true
  # From 0 to 65535, where 0 takes any free port.
  port: 8440

# Files to write again after every good save. {name} stands for the score's name, and a
# path that starts with it needs quotes: "{name}.wav". Missing folders are made, and a file
# that no export wrote is renamed first. A project's settings may export only into that project.
export:
  json: null    # the timeline, for programs
  text: null    # the timeline, for people
  csound: null  # a .csd that plays by itself
  midi: null    # a MIDI file
  wav: null     # the sound
  scl: null     # the scale, in Scala's format
  kbm: null     # its Scala keyboard mapping

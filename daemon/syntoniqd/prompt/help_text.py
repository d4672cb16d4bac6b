"""The prompt's list of commands."""

HELP = """\
NOTE is a generated name such as E, Bh, C' or E!31, or an interval such as 5/4 or ^7|12.
  NOTE              sound it in the lowest free slot
  3 < NOTE          sound it in slot 3, in place of what is there
  3 <               stop slot 3
  !!                stop every note
  !!!               stop every note, and reset all but the variables
  = 264             set the base pitch, in Hz
  * 3/2             multiply the base pitch
  % 3               set the cycle by which ' and , move a name
  !31  !3/13        round names to 31 divisions of 2, or to 13 of 3; !3/2/9 divides 3/2
  !                 go back to just intonation
  use score [PART]  take the names, base pitch and cycle of the daemon's score
  NOTE > A          transpose, so that the name A sounds as NOTE does now
  >>                undo all transposing
  NOTE > $home      keep a pitch in a variable; $home shows it
  $home > A         transpose, so that the name A has that pitch
  ?                 show this, the tuning, the variables and the chord
  Ctrl-D            leave""".splitlines()

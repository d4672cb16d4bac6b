; One partial and nothing else.
instr Sine
  kHz, aLevel Voice p4, p5, p6
  aEnvelope linsegr 0, 0.025, 0.86, 0.05, 0
  aTone = sin(Phase(kHz) * 2 * $M_PI) * aEnvelope * aLevel
  Play p4, aTone, aTone
endin

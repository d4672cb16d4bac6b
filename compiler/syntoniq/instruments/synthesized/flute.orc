; Soft and round, with an overblown start.
giFlute Bands ftgen(0, 0, 4096, -10, 1, 0.42, 0.09, 0.05, 0.015, 0.008)

instr Flute
  kHz, aLevel Voice p4, p5, p6
  aRoot, aBody, aEdge, aAir Harmonics kHz, giFlute
  aBreath linseg 1.6, 0.12, 0.35 + 0.6 * p6
  aEnvelope linsegr 0, 0.06, 0.9, 0.25, 0.8, 0.1, 0
  aTone = (aRoot + (aBody + aEdge) * aBreath) * aEnvelope * aLevel
  Play p4, aTone, aTone
endin

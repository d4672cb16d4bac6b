; A fingered string with a thump, strong in the harmonics that small speakers carry.
giBass Bands ftgen(0, 0, 4096, -10, 0.62, 0.7, 0.36, 0.1, 0.09, 0.05, 0.025, 0.012)

instr Bass
  kHz, aLevel Voice p4, p5, p6
  aRoot, aBody, aEdge, aAir Harmonics kHz, giBass
  aThump expseg 1.5, 0.12, 1, 3, 0.55, 10, 0.3
  aFinger expon 1 + 2 * p6, 0.12, 0.8
  aEnvelope linsegr 0, 0.01, 0.84, 0.05, 0
  aTone = (aRoot + aBody + aEdge * aFinger) * aThump * aEnvelope * aLevel
  Play p4, aTone, aTone
endin

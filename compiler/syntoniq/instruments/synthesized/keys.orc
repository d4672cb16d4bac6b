; A struck string, like a soft piano, which dies away slowly.
giKeys Bands ftgen(0, 0, 4096, -10, 0.8, 0.58, 0.2, 0.24, 0.13, 0.1, 0.02, 0.07, 0.05, 0.035,
    0.025, 0.02, 0.012, 0, 0.01, 0.008)

instr Keys
  kHz, aLevel Voice p4, p5, p6
  aRoot, aBody, aEdge, aAir Harmonics kHz, giKeys
  aRing expseg 1, 0.4, 0.62, 4, 0.14, 10, 0.02
  aHammer expon 0.4 + 1.4 * p6, 0.7, 0.3
  aEnvelope linsegr 0, 0.004, 1.2, 0.16, 0
  aTone = (aRoot + aBody + (aEdge + aAir * aHammer) * aHammer) * aRing * aEnvelope * aLevel
  Play p4, aTone, aTone
endin

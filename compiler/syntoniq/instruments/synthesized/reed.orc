; Hollow odd harmonics, as of a clarinet, which suit scales that divide 3/1.
giReed Bands ftgen(0, 0, 4096, -10, 0.68, 0, 0.48, 0, 0.32, 0, 0.17, 0, 0.1, 0, 0.07, 0, 0.04,
    0, 0.025, 0, 0.015)

instr Reed
  kHz, aLevel Voice p4, p5, p6
  aRoot, aBody, aEdge, aAir Harmonics kHz, giReed
  aEnvelope linsegr 0, 0.035, 0.96, 0.15, 0.88, 0.06, 0
  aTone = (aRoot + aBody + (aEdge + aAir) * (0.4 + p6)) * aEnvelope * aLevel
  Play p4, aTone, aTone
endin

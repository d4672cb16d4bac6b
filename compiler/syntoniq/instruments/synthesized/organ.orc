; Pipes in octaves and fifths, which speak at once and hold.
giOrgan Bands ftgen(0, 0, 4096, -10, 0.5, 0.52, 0.22, 0.36, 0, 0.16, 0, 0.24, 0, 0, 0, 0.1, 0,
    0, 0, 0.09)

instr Organ
  kHz, aLevel Voice p4, p5, p6
  aRoot, aBody, aEdge, aAir Harmonics kHz, giOrgan
  aChiff expseg 1, 0.08, 0.01, 1, 0.0001
  aEnvelope linsegr 0, 0.016, 0.92, 0.07, 0
  aTone = (aRoot + aBody * (1 + 0.5 * aChiff) + (aEdge + aAir) * (0.5 + p6)) * aEnvelope * aLevel
  Play p4, aTone, aTone
endin

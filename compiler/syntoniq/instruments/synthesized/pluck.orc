; A bright string, like a harp or a guitar, which mellows as it fades.
giPluck Bands ftgen(0, 0, 4096, -10, 0.74, 0.56, 0.42, 0.29, 0.18, 0.079, 0, 0.055, 0.085,
    0.093, 0.083, 0.06, 0.03, 0, 0.025, 0.042, 0.048, 0.045, 0.034, 0.017, 0, 0.015, 0.026,
    0.031)

instr Pluck
  kHz, aLevel Voice p4, p5, p6
  aRoot, aBody, aEdge, aAir Harmonics kHz, giPluck
  aRing expseg 1, 0.8, 0.36, 4, 0.03
  aBright expon 1, 0.16, 0.5
  aNail = (aEdge + aAir * aBright) * aBright * (0.8 + 2 * p6)
  aEnvelope linsegr 0, 0.004, 1.15, 0.4, 0
  aTone = (aRoot + aBody + aNail) * aRing * aEnvelope * aLevel
  Play p4, aTone, aTone
endin

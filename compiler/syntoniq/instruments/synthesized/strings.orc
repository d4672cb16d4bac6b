; A slow bow, rich in every harmonic.
giStrings Bands ftgen(0, 0, 4096, -10, 0.66, 0.33, 0.28, 0.17, 0.17, 0.11, 0.094, 0.1, 0.092,
    0.066, 0.06, 0.055, 0.063, 0.059, 0.044, 0.041, 0.039, 0.037, 0.035, 0.033, 0.031, 0.03,
    0.029, 0.028, 0.026, 0.025, 0.024, 0.024, 0.023, 0.022, 0.021, 0.021)

instr Strings
  kHz, aLevel Voice p4, p5, p6
  aRoot, aBody, aEdge, aAir Harmonics kHz, giStrings
  aBow linseg 0.3, 0.3, 0.5 + p6
  aEnvelope linsegr 0, 0.06, 0.65, 0.2, 1.04, 0.3, 0
  aTone = (aRoot + aBody + (aEdge + aAir) * aBow) * aEnvelope * aLevel
  Play p4, aTone, aTone
endin

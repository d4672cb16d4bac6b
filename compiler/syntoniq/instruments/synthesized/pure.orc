; A clear, steady tone in which tuning is easy to hear.
giPure Bands ftgen(0, 0, 4096, -10, 1, 0.36, 0.2, 0.11, 0.1, 0.075, 0.055, 0.04, 0.028, 0.02,
    0.014, 0.01)

instr 1
  kHz, aLevel Voice p4, p5, p6
  aRoot, aBody, aEdge, aAir Harmonics kHz, giPure
  kBright port 0.55, 0.25, 0.7 + p6
  aEnvelope linsegr 0, 0.008, 1, 0.3, 0.75, 0.14, 0
  aTone = (aRoot + aBody + aEdge * kBright) * aEnvelope * aLevel
  Play p4, aTone, aTone
endin

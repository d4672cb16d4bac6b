; A bold tone that flares as it starts.
giBrass Bands ftgen(0, 0, 4096, -10, 0.3, 0.38, 0.42, 0.36, 0.3, 0.24, 0.18, 0.13, 0.1, 0.075,
    0.055, 0.04, 0.03, 0.022, 0.016, 0.012, 0.009, 0.006)

instr Brass
  kHz, aLevel Voice p4, p5, p6
  aRoot, aBody, aEdge, aAir Harmonics kHz, giBrass
  aFlare linseg 0, 0.07, 0.7 + p6, 0.25, 0.35 + p6
  aEnvelope linsegr 0, 0.03, 1.1, 0.2, 0.92, 0.11, 0
  aTone = (aRoot + aBody + (aEdge + aAir * aFlare) * aFlare) * aEnvelope * aLevel
  Play p4, aTone, aTone
endin

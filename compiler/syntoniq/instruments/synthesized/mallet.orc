; A tuned bar, like a marimba or a vibraphone, which rings on.
giMallet Bands ftgen(0, 0, 4096, -10, 1, 0, 0, 0.6, 0, 0, 0, 0, 0, 0.25)

instr Mallet
  kHz, aLevel Voice p4, p5, p6
  aRoot, aBody, aEdge, aAir Harmonics kHz, giMallet
  aRing expseg 1, 0.25, 0.52, 3, 0.05
  aKnock expon 1, 0.1, 0.5
  aEnvelope linsegr 0, 0.004, 1.6, 0.7, 0
  aTone = (aRoot + (aBody + aEdge * aKnock) * aKnock * (0.4 + p6)) * aRing * aEnvelope * aLevel
  Play p4, aTone, aTone
endin

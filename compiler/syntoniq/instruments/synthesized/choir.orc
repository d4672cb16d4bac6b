; Voices on "ah": three resonances that stay put as the pitch moves.
giChoir Bands ftgen(0, 0, 4096, -10, 1, 0.66, 0.52, 0.44, 0.38, 0.34, 0.31, 0.29, 0.27, 0.25,
    0.24, 0.23, 0.21, 0.21, 0.2, 0.19, 0.18, 0.18, 0.17, 0.17, 0.16, 0.16, 0.15, 0.15, 0.14,
    0.14, 0.14, 0.14, 0.13, 0.13, 0.13, 0.13)

instr Choir
  kHz, aLevel Voice p4, p5, p6
  aRoot, aBody, aEdge, aAir Harmonics kHz, giChoir
  aThroat = aBody + aEdge + aAir
  aVowel = butterbp(aThroat, 700, 260) + 0.8 * butterbp(aThroat, 1150, 220)
  aVowel += (0.2 + 0.6 * p6) * butterbp(aThroat, 2800, 400)
  aEnvelope linsegr 0, 0.11, 0.9, 0.22, 0
  kChest = 0.74 + 0.17 * limit((kHz - 300) / 400, 0, 1) ; high notes meet fewer resonances
  aTone = (kChest * aRoot + 0.95 * aVowel) * aEnvelope * aLevel
  Play p4, aTone, aTone
endin

; Exact harmonics, with no vibrato or chorus: any beating that you hear is the tuning.

; For each cent: the block in which a note last sounded there, and its pitch and phase then.
giSeen ftgen 0, 0, 16384, -2, 0
giSeenHz ftgen 0, 0, 16384, -2, 0
giSeenPhase ftgen 0, 0, 16384, -2, 0
; The block in which one was last held there, and no mere tail. Samples listen for those.
giHeld ftgen 0, 0, 16384, -2, 0

; Notes in unison share a phase, or they could cancel. One that starts takes the other's at
; once, and one that arrives by a slur or a glide catches up within 20 ms.
opcode Phase, a, k
  kHz xin
  kBefore, kShift, kBehind init 0, 0, 0
  kHurry limit kBehind, -25 / kr, 25 / kr
  kBehind -= kHurry
  aOwn phasor kHz + kHurry * kr
  kPhase = vaget(ksmps - 1, aOwn) + kShift + kBehind
  kNow timek
  if kHz != kBefore then
    kCent = int(1200 * log2(max(kHz, 1))) % 16384
    kAge = kNow - tab:k(kCent, giSeen)
    if kAge <= 1 && abs(tab:k(kCent, giSeenHz) - kHz) < kHz / 10000000 then
      kGap = tab:k(kCent, giSeenPhase) + kAge * kHz / kr - kPhase
      kGap -= round(kGap)
      kPhase += kGap
      kShift += kBefore == 0 ? kGap : 0
      kBehind += kBefore == 0 ? 0 : kGap
    endif
    kBefore = kHz
  endif
  tabw kNow, kCent, giSeen
  tabw kHz, kCent, giSeenHz
  tabw kPhase, kCent, giSeenPhase
  if release:k() == 0 then
    tabw kNow, kCent, giHeld
  endif
  xout aOwn + kShift
endop

; Splits a table of harmonics into four that follow each other, and gives the first.
opcode Bands, i, i
  iAll xin
  iRoot ftgen 0, 0, ftlen(iAll), -30, iAll, 1, 1
  iBody ftgen 0, 0, ftlen(iAll), -30, iAll, 2, 4
  iEdge ftgen 0, 0, ftlen(iAll), -30, iAll, 5, 12
  iAir ftgen 0, 0, ftlen(iAll), -30, iAll, 13, 32
  xout iRoot
endop

; Harmonic 1, then 2 to 4, 5 to 12, and 13 to 32, for an instrument to mix as it likes.
; Each band fades out before it would pass half the sample rate.
opcode Harmonics, aaaa, ki
  kHz, iBands xin
  aPhase Phase kHz
  kRoom = sr / (2 * max(kHz, 1))
  aRoot tablei aPhase, iBands, 1, 0, 1
  aBody = tablei:a(aPhase, iBands + 1, 1, 0, 1) * limit(kRoom - 4, 0, 1)
  aEdge = tablei:a(aPhase, iBands + 2, 1, 0, 1) * limit((kRoom - 12) / 12, 0, 1)
  aAir = tablei:a(aPhase, iBands + 3, 1, 0, 1) * limit((kRoom - 32) / 16, 0, 1)
  xout aRoot, aBody, aEdge, aAir
endop

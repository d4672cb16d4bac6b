; SoundFont presets. Each is a list of zones, and each zone a table with these fields:
;   0 lowest key, 1 highest key, 2 lowest velocity, 3 highest velocity
;   4 sample, 5 frames of it to a cycle, 6 loop start, 7 loop end, 8 left gain, 9 right gain
;   10 delay, 11 attack, 12 hold, 13 decay, 14 fall in dB, 15 release
;   16 and 17 how much hold and decay grow with each key down
;   18 cutoff, 19 its sweep in octaves, 20 to 23 the sweep's attack, hold, decay and last share

opcode NextZone, i, i[]iii
  iZones[], iAt, iKey, iVelocity xin
  while iAt < lenarray(iZones) do
    iZone = iZones[iAt]
    iHasKey = tab_i(0, iZone) <= iKey && iKey <= tab_i(1, iZone) ? 1 : 0
    if iHasKey == 1 && tab_i(2, iZone) <= iVelocity && iVelocity <= tab_i(3, iZone) igoto found
    iAt += 1
  od
found:
  xout iAt
endop

; Plays the zone at iAt, and every later one that has the note.
opcode Zones, aa, ki[]iii
  kHz, iZones[], iAt, iKey, iVelocity xin
  iZ[] init 24
  copyf2array iZ, iZones[iAt]
  aTone lposcil3 1, kHz * iZ[5] / ftsr(iZ[4]), iZ[6], iZ[7], iZ[4]
  if iZ[18] < 19000 || iZ[19] < 0 then
    kSweep linseg 0, iZ[20], 1, iZ[21], 1, iZ[22], iZ[23]
    aTone butterlp aTone, limit(iZ[18] * 2 ^ (iZ[19] * kSweep), 20, 0.45 * sr)
  endif
  iHeld = iZ[10] + iZ[11] + iZ[12] * iZ[16] ^ (60 - iKey)
  kFall linseg 0, iHeld, 0, iZ[13] * iZ[17] ^ (60 - iKey), iZ[14]
  kRelease linsegr 0, 1, 0, iZ[15], 80
  aTone *= linseg:a(0, iZ[10], 0, iZ[11], 1) * interp(ampdb(-kFall - kRelease), 0, 0, 1)
  aLeft = aTone * iZ[8]
  aRight = aTone * iZ[9]
  iNext NextZone iZones, iAt + 1, iKey, iVelocity
  if iNext < lenarray(iZones) then
    aMoreLeft, aMoreRight Zones kHz, iZones, iNext, iKey, iVelocity
    aLeft += aMoreLeft
    aRight += aMoreRight
  endif
  xout aLeft, aRight
endop

; For each pitch: the block in which samples last sounded at it, and their sum so far.
gkSampledAt[] init 1009
gkSampledHz[] init 1009
gaSampled[] init 1009

; The fundamental that synthesized notes have at this pitch, at the strength of aTone.
opcode Synthesized, ak, ka
  kHz, aTone xin
  kCent = int(1200 * log2(max(kHz, 1))) % 16384
  kAge = timek:k() - tab:k(kCent, giHeld)
  kThere = kAge <= 1 && abs(tab:k(kCent, giSeenHz) - kHz) < kHz / 10000000 ? 1 : 0
  if kThere == 1 then
    aOwn phasor kHz
    kShift = tab:k(kCent, giSeenPhase) + kAge * kHz / kr - vaget(ksmps - 1, aOwn)
    aRoot = sin((aOwn + kShift) * 2 * $M_PI) * sqrt(2) * rms:k(aTone)
  else
    aRoot = 0
  endif
  xout aRoot, kThere
endop

; A sample's phase cannot be chosen. So one that is cancelling its unison turns upside down.
; That leaves a short dip, so it first listens for 15 ms, and pays no heed to release tails.
opcode Polarity, a, ka
  kHz, aTone xin
  kWanted, kSign, kTogether init 1, 1, 0
  kNow timek
  kSlot = int(1200 * log2(max(kHz, 1))) % 1009
  kSign += limit(kWanted - kSign, -200 / kr, 200 / kr)
  aSign interp kSign, 0, 0, 1
  if release:k() == 0 then
    aOthers, kJoined Synthesized kHz, aTone
    aSum = aTone * aSign
    if gkSampledAt[kSlot] == kNow && abs(gkSampledHz[kSlot] - kHz) < kHz / 10000000 then
      aOthers += gaSampled[kSlot]
      aSum += gaSampled[kSlot]
      kJoined = 1
    endif
    kTogether = kJoined * (kTogether + 1 / kr)
    if kJoined == 1 then
      kAgreement port downsamp(aTone * aOthers, ksmps), 0.01
      kPower port min(downsamp(aTone * aTone, ksmps), downsamp(aOthers * aOthers, ksmps)), 0.01
      kWanted = kTogether > 0.015 && kWanted * kAgreement < -0.25 * kPower ? -kWanted : kWanted
    endif
    gkSampledAt[kSlot] = kNow
    gkSampledHz[kSlot] = kHz
    gaSampled[kSlot] = aSum
  endif
  xout aSign
endop

opcode Preset, 0, i[]iii
  iZones[], iPart, iVoice, iVelocity xin
  kHz, aLevel Voice iPart, iVoice, iVelocity
  iHz chnget sprintf("p%d_freq_%d", iPart, iVoice) ; Voice's kHz has no value until it plays
  iKey limit round(69 + 12 * log2(max(iHz, 1) / 440)), 0, 127
  iFirst NextZone iZones, 0, iKey, round(127 * iVelocity)
  aLeft, aRight Zones kHz, iZones, iFirst, iKey, round(127 * iVelocity)
  aLevel *= Polarity(kHz, (aLeft + aRight) * aLevel)
  Play iPart, aLeft * aLevel, aRight * aLevel
endop

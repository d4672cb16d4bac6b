; A drum machine: kick snare rim clap hat open low high crash.
; The pitch chooses the drum, as General MIDI's keys from 36 do, and again every two octaves.
giKitDrums[] fillarray 0, 2, 1, 3, 1, 6, 4, 6, 4, 6, 5, 7, 7, 8, 7, 8, 8, 2, 4, 8, 2, 8, 3, 8
giKitSeconds[] fillarray 0.55, 0.32, 0.09, 0.35, 0.11, 0.75, 0.7, 0.5, 2.4

; A drumhead: a sine that starts iBend times too high, and falls to its pitch.
opcode Skin, a, iii
  iHz, iBend, iSeconds xin
  xout poscil:a(1, iHz + expon:a(iHz * (iBend - 1), iSeconds, iHz * (iBend - 1) / 100))
endop

instr Kit
  kHz, aLevel Voice p4, p5, p6
  iHz chnget sprintf("p%d_freq_%d", p4, p5)
  iDrum = giKitDrums[(round(69 + 12 * log2(max(iHz, 8) / 440)) + 12) % 24]
  iSeconds = giKitSeconds[iDrum]
  xtratim iSeconds ; a hit rings out, however short its note

  ; A later hit on the hi-hat chokes the one that rings.
  Shat sprintf "p%d_hat", p4
  iNow times
  kOpen init 1
  if iDrum == 4 || iDrum == 5 then
    chnset iNow, Shat
    kOpen *= chnget:k(Shat) > iNow + 0.01 ? exp(-250 / kr) : 1
  endif

  if timeinsts() < iSeconds then
    aFall expon 1, iSeconds, 0.001
    aNoise rand 1, 0.37, 1
    if iDrum == 0 then ; kick
      aClick = butterlp(aNoise, 3500) * expon:a(2 * p6, 0.012, 0.01)
      aTone = 3.6 * tanh((1.4 + 2 * p6) * Skin(49, 3 + 3 * p6, 0.075) * aFall + aClick)
    elseif iDrum == 1 then ; snare
      aHead = (Skin(182, 1.7, 0.04) + 0.5 * Skin(331, 1.4, 0.03)) * aFall ^ 1.6
      aWires = butterlp(butterhp(aNoise, 1300), min(5000 + 7000 * p6, 0.45 * sr)) * aFall
      aTone = 3 * tanh(1.1 * aHead + (1 + p6) * aWires)
    elseif iDrum == 2 then ; rim
      aWood = poscil:a(1, 455) + poscil:a(0.6 + p6, 1667) + aNoise * aFall ^ 4
      aTone = 2.4 * tanh(1.5 * butterhp(aWood * aFall, 300))
    elseif iDrum == 3 then ; clap: three hands a little early, and then the rest
      aHands expseg 1, 0.01, 0.1, 0.0005, 1, 0.01, 0.1, 0.0005, 1, 0.009, 0.1, 0.0005, 1, 0.02, 0.5
      aBurst = timeinsts() < 0.05 ? aHands : aFall * 1.34
      aTone = 3 * tanh(4 * butterbp(aNoise, 1000 + 500 * p6, 1100) * aBurst)
    elseif iDrum == 6 || iDrum == 7 then ; low and high toms
      aStick = butterlp(aNoise, 2500) * expon:a(1.5 * p6, 0.03, 0.01)
      aTone = 2.8 * tanh((1 + p6) * Skin(iDrum == 6 ? 92 : 147, 1.4 + p6 / 2, 0.16) * aFall + aStick)
    else ; cymbals: clashing partials, and noise
      aMetal poscil 0.5, 3370 + poscil:a(6100, 1483 + poscil:a(2300, 587))
      aMetal butterhp aMetal + aNoise, min(iDrum == 8 ? 3500 : 6800, 0.3 * sr)
      aTone = 2.4 * butterlp(aMetal, min(9000 + 5000 * p6, 0.45 * sr)) * aFall * interp(kOpen, 0, 0, 1)
    endif
    aTone *= aLevel
    Play p4, aTone, aTone
  endif
endin

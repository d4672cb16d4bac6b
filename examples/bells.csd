<CsoundSynthesizer>
<CsOptions>
-odac -d -m0 --sample-accurate
</CsOptions>
<CsInstruments>
; The instruments of bells.stq. None reads p3, a note's length, so a save or a change of
; tempo is free to move the end of a note that is already sounding.

sr = 48000
ksmps = 32
nchnls = 2
0dbfs = 1

giFlute ftgen 0, 0, 8192, 10, 1, 0.3, 0.16, 0.05, 0.03, 0.01

; Every template has these two. The score's pitches and levels arrive through them, in the
; channels p<part>_freq_<voice> and p<part>_amp.
instr SetPartParam
  chnset p6, sprintf("p%d_%s", p4, strget(p5))
  turnoff
endin

instr SetPartParamRamp
  Schannel = sprintf("p%d_%s", p4, strget(p5))
  chnset p6, Schannel
  chnset expon:k(p6, p3, p7), Schannel
endin

; The flute and the drone. A note is given its part (p4), voice (p5) and velocity (p6).
instr 1
  Spitch = sprintf("p%d_freq_%d", p4, p5)
  Slevel = sprintf("p%d_amp", p4)
  iLevel chnget Slevel
  kLevel port chnget:k(Slevel), 0.02, iLevel

  ; It follows its voice's pitch until the voice's next note starts, and then fades where it is.
  Scount = sprintf("p%d_count_%d", p4, p5)
  iMine = chnget:i(Scount) + 1
  chnset iMine, Scount
  kHz init chnget:i(Spitch)
  if release:k() == 0 && chnget:k(Scount) == iMine then
    kHz chnget Spitch
  endif

  aBreath butterbp rand:a(0.5, 2), 2 * kHz, kHz / 4
  aSwell linsegr 0, 0.09, 1, 0.3, 0
  aSound = 0.17 * p6 * kLevel * aSwell * (poscil:a(1, kHz, giFlute) + aBreath)

  ; Mix with chnmix or +=. `gaMix = gaMix + aSound` clicks when a note starts mid-block.
  chnmix aSound, "left"
  chnmix aSound, "right"
endin

; A bell keeps the pitch that it was struck at, and rings on after its note ends.
instr Bell
  iHz chnget sprintf("p%d_freq_%d", p4, p5)
  iLevel chnget sprintf("p%d_amp", p4)
  aRing = poscil:a(expon:a(1, 2.5, 0.01), iHz)
  aRing += poscil:a(expon:a(0.35, 1.2, 0.003), 2 * iHz)
  aRing += poscil:a(expon:a(0.2, 0.6, 0.002), 3 * iHz)
  aRing += poscil:a(expon:a(0.12, 0.15, 0.001), 5.4 * iHz)  ; the clink of the hammer
  aStrike linsegr 0, 0.003, 1, 2.5, 0
  iSide limit 0.2 + 0.35 * log2(iHz / 280), 0.15, 0.85  ; the high bells hang on the right
  aLeft, aRight pan2 0.3 * p6 * iLevel * aStrike * aRing, iSide
  chnmix aLeft, "left"
  chnmix aRight, "right"
endin

; The global instrument: it runs all the time, and is the only one that reaches the output.
instr Valley
  aLeft chnget "left"
  aRight chnget "right"
  chnclear "left"
  chnclear "right"
  ; Try 0.95 for a cathedral. The 0 turns off a wobble in pitch that would blur the tuning.
  aFarLeft, aFarRight reverbsc aLeft, aRight, 0.86, 7000, sr, 0
  outs aLeft + 0.3 * aFarLeft, aRight + 0.3 * aFarRight
endin
</CsInstruments>
<CsScore>
;; BEGIN SYNTONIQ
;; END SYNTONIQ
e
</CsScore>
</CsoundSynthesizer>

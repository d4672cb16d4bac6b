<CsoundSynthesizer>
<CsOptions>
-odac -d -m0 --sample-accurate
</CsOptions>
<CsInstruments>
; The built-in template of syntoniqd. To make your own, copy it and name the copy
; in a score with csound_template(path="...").

sr = 48000
ksmps = 32
nchnls = 2
0dbfs = 1

gaLeft init 0
gaRight init 0
gkExpressive chnexport "p0_expressive", 1

; p4 part, p5 name, p6 value
instr SetPartParam
  Sname = p5
  Schannel sprintf "p%d_%s", p4, Sname
  chnset p6, Schannel
  turnoff
endin

; p4 part, p5 name, p6 from, p7 to
instr SetPartParamRamp
  Sname = p5
  Schannel sprintf "p%d_%s", p4, Sname
  chnset p6, Schannel
  kValue expon p6, p3, p7
  chnset kValue, Schannel
endin

; A note's fields are p4 part, p5 voice and p6 velocity from 0 to 1. Its instrument asks
; Voice for the pitch and the level, makes a sound of them, and hands that to Play.
opcode Voice, ka, iii
  iPart, iVoice, iVelocity xin
  Sfrequency sprintf "p%d_freq_%d", iPart, iVoice
  Slevel sprintf "p%d_amp", iPart
  Snotes sprintf "p%d_notes", iPart
  Sowner sprintf "p%d_owner_%d", iPart, iVoice
  iTurn = chnget:i(Sowner) + 1
  chnset iTurn, Sowner
  kHz init chnget:i(Sfrequency)
  iLevel chnget Slevel
  kLevel init iLevel
  kLeft init 1

  ; A release tail keeps its pitch and level, whatever the next note does to the channels.
  ; It makes way for the same pitch, whose attack would otherwise be louder than the first.
  if chnget:k(Sowner) != iTurn then
    if kLeft < 1 || (chnget:k(Sowner) == iTurn + 1 && chnget:k(Sfrequency) == kHz) then
      kLeft = max(0, kLeft - 1 / (0.004 * kr))
    endif
  elseif release:k() == 0 then
    kHz chnget Sfrequency
    kLevel chnget Slevel
  endif
  iShare = 0.5 * iVelocity / sqrt(max(chnget:i(Snotes), 2))
  aLevel interp iShare * kLeft * port:k(kLevel, 0.004, iLevel), 0, 0, iShare * iLevel

  ; On the keys, full pressure doubles the level, and the wheel adds a vibrato of 50 cents.
  ; Reading two more channels would slow every voice, so it waits until they are in use.
  Spressure sprintf "p%d_pressure_%d", iPart, iVoice
  Smodulation sprintf "p%d_modulation_%d", iPart, iVoice
  iPressure chnget Spressure
  kPressure, kModulation, kApplied init iPressure, 0, 1
  if gkExpressive == 1 then
    if chnget:k(Sowner) == iTurn && release:k() == 0 then
      kPressure chnget Spressure
      kModulation chnget Smodulation
      kApplied = 1
    endif
    aLevel *= interp(1 + port:k(kPressure, 0.004, iPressure), 0, 0, 1 + iPressure)
    kVibrato = cent(50 * kModulation * sin(5.5 * 2 * $M_PI * timeinsts()))
    kHz *= kVibrato / kApplied ; a tail has not read its pitch afresh
    kApplied = kVibrato
  endif
  xout kHz, aLevel
endop

opcode Play, 0, iaa
  iPart, aLeft, aRight xin
  Span sprintf "p%d_pan", iPart
  iPan chnget Span
  kWanted init iPan
  if release:k() == 0 then
    kWanted chnget Span
  endif
  kRight port 1 + kWanted, 0.01, 1 + iPan ; port cannot start from below zero
  gaLeft += aLeft * sqrt(max(0, 2 - kRight))
  gaRight += aRight * sqrt(max(0, kRight))
endop

;; INSTRUMENTS

; It comes last, so that it runs after every note.
instr BuiltInMix
  kAmount port chnget:k("p0_reverb"), 0.005
  kRinging init 0
  if kAmount + kRinging > 0.0000001 then
    ; Its delays are kept still, since their wobble would blur the tuning.
    kFeedback = 0.001 ^ (0.068 / max(chnget:k("p0_reverb_seconds"), 0.1))
    kSend = 1.5 * kAmount * sqrt(1 - kFeedback ^ 2) / kFeedback ^ 0.5
    aWetLeft, aWetRight reverbsc gaLeft * kSend, gaRight * kSend, kFeedback, 7000, sr, 0
    kRinging = max(max_k(aWetLeft, 1, 1), kRinging * (1 - 20 / kr))
    gaLeft += aWetLeft
    gaRight += aWetRight
  endif

  ; A large chord is turned down as a whole, since clipping would add tones that are not in it.
  kPeak init 0
  kPeak = max(max_k(gaLeft, 1, 1), max_k(gaRight, 1, 1), kPeak * (1 - 2 / kr))
  aGain interp min(1, 0.8 / max(kPeak, 0.001)), 0, 0, 1
  outs limit:a(gaLeft * aGain, -0.98, 0.98), limit:a(gaRight * aGain, -0.98, 0.98)
  clear gaLeft, gaRight
endin
schedule "BuiltInMix", 0, -1
</CsInstruments>
<CsScore>
;; BEGIN SYNTONIQ
;; END SYNTONIQ
e
</CsScore>
</CsoundSynthesizer>

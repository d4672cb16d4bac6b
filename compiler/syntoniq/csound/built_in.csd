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

; Exact harmonics, with no vibrato or chorus: any beating that you hear is the tuning.
giBody ftgen 0, 0, 8192, -10, 0, 0.36, 0.2, 0.11
giEdge ftgen 0, 0, 8192, -10, 0, 0, 0, 0, 0.1, 0.075, 0.055, 0.04, 0.028, 0.02, 0.014, 0.01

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

; p4 part, p5 voice, p6 velocity from 0 to 1
instr 1
  Sfrequency sprintf "p%d_freq_%d", p4, p5
  Slevel sprintf "p%d_amp", p4
  Snotes sprintf "p%d_notes", p4

  ; A release tail keeps its pitch and level, whatever the next note does to the channels.
  Sowner sprintf "p%d_owner_%d", p4, p5
  iTurn = chnget:i(Sowner) + 1
  chnset iTurn, Sowner
  kHz init chnget:i(Sfrequency)
  iLevel chnget Slevel
  kLevel init iLevel
  kReleased release
  if kReleased == 0 && chnget:k(Sowner) == iTurn then
    kHz chnget Sfrequency
    kLevel chnget Slevel
  endif
  aLevel interp port:k(kLevel, 0.004, iLevel), 0, 0, iLevel

  ; Each group of harmonics fades out before it would pass half the sample rate.
  kRoom = sr / (2 * max(kHz, 1))
  kEdge port 0.55, 0.25, 0.7 + p6
  aTone poscil 1, kHz
  aTone += poscil:a(limit(kRoom - 4, 0, 1), kHz, giBody)
  aTone += poscil:a(kEdge * limit((kRoom - 12) / 12, 0, 1), kHz, giEdge)

  iShare = 0.5 * p6 / sqrt(max(chnget:i(Snotes), 2))
  aEnvelope linsegr 0, 0.008, iShare, 0.3, 0.75 * iShare, 0.14, 0
  chnmix aTone * aEnvelope * aLevel, "built_in_mix"
endin

; Turns a large chord down as a whole, since clipping would add tones that are not in it.
instr BuiltInMix
  aMix chnget "built_in_mix"
  chnclear "built_in_mix"
  kPeak init 0
  kPeak = max(max_k(aMix, 1, 1), kPeak * (1 - 2 / kr))
  aGain interp min(1, 0.8 / max(kPeak, 0.001)), 0, 0, 1
  aOut limit aMix * aGain, -0.98, 0.98
  outs aOut, aOut
endin
schedule "BuiltInMix", 0, -1
</CsInstruments>
<CsScore>
;; BEGIN SYNTONIQ
;; END SYNTONIQ
e
</CsScore>
</CsoundSynthesizer>

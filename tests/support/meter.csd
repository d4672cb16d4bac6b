<CsoundSynthesizer>
<CsOptions>
-o never-written.wav
</CsOptions>
<CsInstruments>
; Not for listening. While a note sounds it adds its frequency / 10000 to the left
; channel, and its part's level / 10 to the right one.
sr = 44100
kr = 1378.125
ksmps = 32
nchnls = 2
0dbfs = 1

instr SetPartParam
  Sname = p5
  Schannel sprintf "p%d_%s", p4, Sname
  chnset p6, Schannel
endin

instr SetPartParamRamp
  Schannel sprintf "p%d_%s", p4, strget(p5)
  kValue expon p6, p3, p7
  chnset kValue, Schannel
endin

instr 1
  Sfrequency sprintf "p%d_freq_%d", p4, p5
  Slevel sprintf "p%d_amp", p4
  kHz chnget Sfrequency
  kLevel chnget Slevel
  aOn linseg 1, 1, 1
  outs aOn * kHz / 10000, aOn * kLevel / 10
endin
</CsInstruments>
<CsScore>
;; BEGIN SYNTONIQ
;; END SYNTONIQ
</CsScore>
</CsoundSynthesizer>

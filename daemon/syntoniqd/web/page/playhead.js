// The beat that is being heard, moving smoothly between the daemon's reports.

import { on } from "./daemon.js";

const STALE_MS = 300;
const SETTLE_MS = 200;
const JUMP_SECONDS = 0.15;

/** Each is `due` when the loudspeaker reaches its beat. */
let reports = [{ beat: 0, bpm: 0, moving: false, due: 0 }];
let shown = { beat: 0, time: 0 };

export const isMoving = () => reports.at(-1).moving;

export function heardBeat(now) {
  dropPast(now);
  const { beat, bpm, moving, due } = reports[0];
  const beatsIn = (ms) => (ms * bpm) / 60000;
  let heard = beat;
  // Reports stop during a count-in, while the beat stands still.
  if (moving && now - due < STALE_MS) {
    heard += beatsIn(Math.max(0, now - due));
    const expected = shown.beat + beatsIn(now - shown.time);
    if (Math.abs(heard - expected) < beatsIn(JUMP_SECONDS * 1000)) {
      heard = expected + (heard - expected) * Math.min(1, (now - shown.time) / SETTLE_MS);
    }
  }
  shown = { beat: heard, time: now };
  return heard;
}

function dropPast(now) {
  while (reports[1]?.due <= now) reports.shift();
}

on("position", (report) => {
  const now = performance.now();
  dropPast(now); // a hidden tab draws no frames
  if (report.moving) reports.push({ ...report, due: now + report.lead * 1000 });
  else reports = [{ ...report, due: now }];
});
on("close", () => {
  reports = [{ ...reports.at(-1), moving: false }];
});

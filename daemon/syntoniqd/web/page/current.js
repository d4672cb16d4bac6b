// The daemon's status, the version that plays, the one that is armed, and what that one changes.

import { on } from "./daemon.js";
import { Score } from "./score.js";

export const current = { status: null, playing: null, armed: null, changes: null };
const versions = new Map();
const listeners = [];
let statusIsOld = true;
let lastChanges = null;

export const onCurrentChange = (listener) => listeners.push(listener);

export function isHeard(part) {
  const { muted, soloed, levels } = current.status;
  return !muted.includes(part) && levels[part] !== 0 && !isLeftOut(part, soloed);
}

/** A solo or a feature of parts that the score lacks leaves nobody out. */
export function isLeftOut(part, chosen) {
  return !chosen.includes(part) && chosen.some((other) => current.status.parts.includes(other));
}

function changed() {
  if (statusIsOld) return;
  const { version, armed } = current.status;
  // A version's notes may come a moment after the news that it plays.
  current.playing = version === null ? null : (versions.get(version) ?? current.playing);
  current.armed = versions.get(armed) ?? null;
  const isOfPlaying = lastChanges?.playing === current.playing?.version;
  current.changes = current.armed && isOfPlaying && lastChanges?.armed === armed ? lastChanges : null;
  for (const listener of listeners) listener();
}

on("open", () => {
  versions.clear(); // another daemon numbers them afresh
  lastChanges = null;
  statusIsOld = true;
});
on("status", (status) => {
  if (status.loop_beats) status.loop_beats[1] ??= Infinity;
  current.status = status;
  statusIsOld = false;
  changed();
});
// A version from the history has a lower number, so only the daemon knows which are over.
on("kept", ({ versions: kept }) => {
  for (const number of versions.keys()) if (!kept.includes(number)) versions.delete(number);
});
on("changes", ({ changes }) => {
  lastChanges = changes;
  changed();
});
on("intonation", ({ versions: read }) => {
  for (const [number, found] of read) if (found) Object.assign(versions.get(number) ?? {}, found);
  changed();
});
on("roll", (buffer) => {
  const score = new Score(buffer);
  if (versions.has(score.version)) lastChanges = null; // it is retuned, and may have other rows
  versions.set(score.version, score);
  changed();
});

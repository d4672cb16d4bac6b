// The note that is pointed at: its ratio and cents in the scale, and in the chord.

import { byId, html } from "./dom.js";
import { glideSign, intervalsOf, soundingHz } from "./intervals.js";
import { cents, clamp } from "./numbers.js";
import { isHeard, current } from "./current.js";

const REACH_PX = 14;
/** Clear of a finger. */
const GAP_PX = 28;
const label = byId("pointed");
let latest = null;

const sizeOf = (interval) => [interval.ratio, cents(interval.cents)].filter(Boolean).join(" · ");

/** `place` is in the roll's pixels, or null. */
export async function pointAt(view, place) {
  const score = current.playing;
  const beat = place && view.beatAt(place.x);
  const chord = place && score ? score.notesBetween(beat, beat) : [];
  const pitchOf = (n) => n.pitch + ((n.to - n.pitch) * (beat - n.beat)) / (n.end - n.beat);
  const distance = (note) => Math.abs(view.y(pitchOf(note)) - place.y);
  const near = chord.filter((note) => distance(note) < REACH_PX);
  const [note] = near.sort((a, b) => distance(a) - distance(b));
  latest = place;
  if (!note) {
    label.hidden = true;
    return;
  }
  const heard = chord.filter((other) => isHeard(score.parts[other.part]));
  const lowest = heard.reduce((low, other) => (other.pitch < low.pitch ? other : low), note);
  const [below, own] = (await intervalsOf(score, [lowest, note])).notes;
  if (latest !== place || !own) return;
  const unison = chord.filter((other) => other.pitch === note.pitch);
  const parts = [...new Set(unison.map((other) => score.parts[other.part]))].join(", ");
  const hz = soundingHz(note, current.status).toFixed(1);
  const { tuning } = score.tunings.at(note.beat, score.parts[note.part]);
  const lines = [
    [html("b", {}, own.name + glideSign(note)), ` ${parts} · ${hz} Hz`],
    [`${sizeOf(tuning.aboveRoot(note.pitch))} above the root`],
    lowest === note ? [] : [`${sizeOf(own)} above ${below.name} in ${score.parts[lowest.part]}`],
  ];
  label.replaceChildren(...lines.map((line) => html("div", {}, ...line)));
  showBeside(view, place);
}

function showBeside(view, { x, y }) {
  label.hidden = false;
  const { offsetWidth: width, offsetHeight: height } = label;
  label.style.left = `${clamp(x - width / 2, 0, view.width - width)}px`;
  label.style.top = `${y > height + GAP_PX ? y - height - GAP_PX : y + GAP_PX}px`;
}

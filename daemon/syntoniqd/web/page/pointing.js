// What is pointed at: a chord, or a note with its ratio and cents in the scale and in the chord.

import { byId, html } from "./dom.js";
import { glideSign, intervalsOf } from "./intervals.js";
import { PLAIN_VELOCITY } from "./notes.js";
import { HAIR, cents, clamp } from "./numbers.js";
import { isHeard, current } from "./current.js";

const REACH_PX = 14;
/** Clear of a finger. */
const GAP_PX = 28;
const label = byId("pointed");
let latest = null;

const isInChord = (score, note) => !note.isDrum && isHeard(score.parts[note.part]);
const velocityOf = ({ velocity }) => (velocity === PLAIN_VELOCITY ? "" : ` · velocity ${velocity}`);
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
  if (note.isDrum) {
    label.replaceChildren(html("b", {}, score.nameOf(note)), ` ${score.parts[note.part]}`, velocityOf(note));
    showBeside(view, place);
    return;
  }
  const heard = chord.filter((other) => isInChord(score, other));
  const lowest = heard.reduce((low, other) => (other.pitch < low.pitch ? other : low), note);
  const [below, own] = (await intervalsOf(score, [lowest, note], beat)).notes;
  if (latest !== place || !own) return;
  const unison = chord.filter((other) => other.pitch === note.pitch);
  const parts = [...new Set(unison.map((other) => score.parts[other.part]))].join(", ");
  const { tuning } = score.tunings.at(note.beat, score.parts[note.part]);
  const lines = [
    [html("b", {}, own.name + glideSign(note)), ` ${parts} · ${own.hz.toFixed(1)} Hz · ${own.distance}`, velocityOf(note)],
    [`${sizeOf(tuning.aboveRoot(note.pitch))} above the root`],
    lowest === note ? [] : [`${sizeOf(own)} above ${below.name} in ${score.parts[lowest.part]}`],
  ];
  label.replaceChildren(...lines.map((line) => html("div", {}, ...line)));
  showBeside(view, place);
}

/** The beat at which the chord at a place begins, or null if the place is outside any chord. */
export function chordAt(view, { x, y }) {
  const [score, beat] = [current.playing, view.beatAt(x)];
  const heard = (score?.notesBetween(beat, beat) ?? []).filter((n) => isInChord(score, n));
  const heights = heard.map((note) => view.y(note.pitch));
  const isWithin = y > Math.min(...heights) - REACH_PX && y < Math.max(...heights) + REACH_PX;
  if (heard.length < 2 || !isWithin) return null;
  const start = Math.max(...heard.map((note) => note.beat));
  const ended = score.notesBetween(start, beat).filter((note) => note.end < beat + HAIR);
  return Math.max(start, ...ended.map((note) => note.end));
}

function showBeside(view, { x, y }) {
  label.hidden = false;
  const { offsetWidth: width, offsetHeight: height } = label;
  label.style.left = `${clamp(x - width / 2, 0, view.width - width)}px`;
  label.style.top = `${y > height + GAP_PX ? y - height - GAP_PX : y + GAP_PX}px`;
}

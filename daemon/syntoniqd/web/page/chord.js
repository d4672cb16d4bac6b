// A chord as ratios and cents above its lowest note: the keys', or else the score's.

import { on } from "./daemon.js";
import { byId, html, setText } from "./dom.js";
import { NO_CHORD, glideSign, intervalsOf } from "./intervals.js";
import { HAIR, cents } from "./numbers.js";
import { current } from "./current.js";
import { dot, inPartColor } from "./theme.js";

const MOST_NOTES = 64;
const MOST_DOTS = 4;
/** What there is to show. The keys' last chord lingers while the score has none. */
const chords = { keys: NO_CHORD, given: NO_CHORD, score: NO_CHORD };
let held = [];
let givenAt = null;
let sounding = { notes: [], moved: 0 };

function column(note) {
  const { parts = [] } = note;
  const partDot = (part) => inPartColor(dot(), current.status.parts.indexOf(part));
  return html(
    "li",
    { title: [...parts, `${note.hz.toFixed(2)} Hz`].join(", ") },
    html("b", {}, note.name, ...parts.slice(0, MOST_DOTS).map(partDot)),
    html("span", {}, note.ratio),
    html("span", {}, cents(note.cents)),
    html("small", {}, note.distance),
  );
}

function show() {
  const { keys, given, score } = chords;
  const choices = [
    ["Chord", held.length ? keys : NO_CHORD],
    ["Starting pitches", given],
    ["Score's chord", score],
  ];
  const [title, chord] = choices.find(([, { notes }]) => notes.length) ?? ["Chord", keys];
  setText(byId("chord-of"), title);
  byId("chord").replaceChildren(...chord.notes.map(column));
  byId("chord").classList.toggle("released", chord === keys && !held.length);
  byId("proportion").textContent = byId("proportion").title = chord.proportion;
  const error = chord.error ? `error ${cents(chord.error)}` : "";
  setText(byId("chord-error"), chord.sour ? `sour, ${error}` : error);
  byId("harmony").classList.toggle("sour", chord.sour === true);
}

function change(source, chord) {
  chords[source] = chord;
  if (source !== "keys" && chord.notes.length && !held.length) chords.keys = NO_CHORD;
  show();
}

/** Of rising notes, those at one pitch as one, with all their parts. */
function merged(notes) {
  const unisons = Map.groupBy(notes, (note) => note.cents.toFixed(6));
  const partsOf = (same) => [...new Set(same.map((note) => note.part))];
  return [...unisons.values()].map((same) => ({ ...same[0], parts: partsOf(same) }));
}

/** The roll's notes at the playhead. */
export async function showScoreChord(notes, beat) {
  const { playing: score, status } = current;
  const same = sounding.notes.length === notes.length && sounding.moved === status.transpose_cents;
  if (same && notes.every((note, n) => note === sounding.notes[n])) return;
  sounding = { notes, moved: status.transpose_cents };
  const rising = notes.toSorted((a, b) => a.pitch - b.pitch).slice(0, MOST_NOTES);
  const chord = await intervalsOf(score, rising, beat);
  if (sounding.notes !== notes) return;
  const described = chord.notes.map((interval, n) => ({
    ...interval,
    name: interval.name + glideSign(rising[n]),
  }));
  change("score", { ...chord, notes: merged(described) });
}

function forgetPitches() {
  if (chords.given.notes.length) change("given", NO_CHORD);
}

// Fingers never lift quite together, so a chord that loses a note waits to see if all go.
const LIFTING_MS = 150;
let timer;

on("lights", (chord) => {
  const { notes } = chord;
  if (JSON.stringify(notes) === JSON.stringify(held)) return;
  clearTimeout(timer);
  const grows = notes.length >= held.length;
  held = notes;
  if (grows) change("keys", chord);
  else if (notes.length) timer = setTimeout(change, LIFTING_MS, "keys", chord);
  else show();
});
on("pitches", (chord) => {
  givenAt = { beat: chord.beat, version: current.status?.version };
  if (current.status) change("given", { ...chord, notes: merged(chord.notes) });
});
on("position", ({ beat, moving }) => {
  if (moving || Math.abs(beat - givenAt?.beat) > HAIR) forgetPitches();
});
on("status", ({ version, holding }) => {
  if (holding || version !== givenAt?.version) forgetPitches();
});

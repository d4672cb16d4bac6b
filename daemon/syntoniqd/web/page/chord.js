// A chord as ratios and cents above its lowest note: the keys', or else the score's.

import { on } from "./daemon.js";
import { byId, html, setText } from "./dom.js";
import { glideSign, intervalsOf, soundingHz } from "./intervals.js";
import { HAIR, cents } from "./numbers.js";
import { current } from "./current.js";
import { dot, inPartColor } from "./theme.js";

const NEAR_CENTS = 16;
const LARGEST_DENOMINATOR = 12;
const MOST_NOTES = 64;
const MOST_DOTS = 4;
/** What there is to show. The keys' last chord lingers while the score has none. */
const chords = { keys: [], given: [], score: [] };
let held = [];
let givenAt = null;
let sounding = { notes: [], moved: 0 };

const divisor = (a, b) => (b ? divisor(b, a % b) : a);

/** Top and bottom, or null for a tempered ratio. */
function fraction(ratio) {
  const [, top, bottom = 1] = ratio.match(/^(\d{1,6})(?:\/(\d{1,6}))?$/) ?? [];
  return top ? [Number(top), Number(bottom)] : null;
}

/** Such as 4:5:6, for a chord of just ratios. */
function proportion(notes) {
  const fractions = notes.map((note) => fraction(note.ratio));
  if (notes.length < 2 || fractions.includes(null)) return "";
  const common = fractions.reduce((all, [, bottom]) => (all * bottom) / divisor(all, bottom), 1);
  return common > 9999 ? "" : fractions.map(([top, bottom]) => (top * common) / bottom).join(":");
}

/** The simplest just ratio that a tempered one stands for, and how far off it is. */
function nearJust({ ratio, cents: wide }) {
  for (let bottom = 1; !fraction(ratio) && bottom <= LARGEST_DENOMINATOR; bottom++) {
    const top = Math.round(bottom * 2 ** (wide / 1200));
    const off = wide - 1200 * Math.log2(top / bottom);
    const [sign, size] = [off < 0 ? "−" : "+", Math.abs(off)];
    if (size < NEAR_CENTS) return `${top}/${bottom} ${sign}${cents(size)}`;
  }
  return "";
}

function column(note) {
  const { parts = [] } = note;
  const partDot = (part) => inPartColor(dot(), current.status.parts.indexOf(part));
  return html(
    "li",
    { title: [...parts, `${note.hz.toFixed(2)} Hz`].join(", ") },
    html("b", {}, note.text ?? note.name, ...parts.slice(0, MOST_DOTS).map(partDot)),
    html("span", {}, note.ratio),
    html("span", {}, cents(note.cents)),
    html("small", {}, nearJust(note)),
  );
}

function show() {
  const { keys, given, score } = chords;
  const choices = [
    ["Chord", held.length ? keys : []],
    ["Starting pitches", given],
    ["Score's chord", score],
  ];
  const [title, notes] = choices.find(([, some]) => some.length) ?? ["Chord", keys];
  setText(byId("chord-of"), title);
  byId("chord").replaceChildren(...notes.map(column));
  byId("chord").classList.toggle("released", notes === keys && !held.length);
  byId("proportion").textContent = byId("proportion").title = proportion(notes);
}

function change(source, notes) {
  chords[source] = notes;
  if (source !== "keys" && notes.length && !held.length) chords.keys = [];
  show();
}

/** Of rising notes, those at one pitch as one, with all their parts. */
function merged(notes) {
  const unisons = Map.groupBy(notes, (note) => note.cents.toFixed(6));
  const partsOf = (same) => [...new Set(same.map((note) => note.part))];
  return [...unisons.values()].map((same) => ({ ...same[0], parts: partsOf(same) }));
}

/** The roll's notes at the playhead. */
export async function showScoreChord(notes) {
  const { playing: score, status } = current;
  const same = sounding.notes.length === notes.length && sounding.moved === status.transpose_cents;
  if (same && notes.every((note, n) => note === sounding.notes[n])) return;
  sounding = { notes, moved: status.transpose_cents };
  const rising = notes.toSorted((a, b) => a.pitch - b.pitch).slice(0, MOST_NOTES);
  const intervals = await intervalsOf(score, rising);
  if (sounding.notes !== notes) return;
  const described = intervals.map((interval, n) => ({
    ...interval,
    name: interval.name + glideSign(rising[n]),
    part: score.parts[rising[n].part],
    hz: soundingHz(rising[n], status),
  }));
  change("score", merged(described));
}

function forgetPitches() {
  if (chords.given.length) change("given", []);
}

// Fingers never lift quite together, so a chord that loses a note waits to see if all go.
const LIFTING_MS = 150;
let timer;

on("lights", ({ notes }) => {
  if (JSON.stringify(notes) === JSON.stringify(held)) return;
  clearTimeout(timer);
  const grows = notes.length >= held.length;
  held = notes;
  if (grows) change("keys", notes);
  else if (notes.length) timer = setTimeout(change, LIFTING_MS, "keys", notes);
  else show();
});
on("pitches", ({ notes, beat }) => {
  givenAt = { beat, version: current.status?.version };
  if (current.status) change("given", merged(notes));
});
on("position", ({ beat, moving }) => {
  if (moving || Math.abs(beat - givenAt?.beat) > HAIR) forgetPitches();
});
on("status", ({ version, holding }) => {
  if (holding || version !== givenAt?.version) forgetPitches();
});

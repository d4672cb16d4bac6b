// Painting notes: a bar for a steady pitch, and a slope for a glide.

import { clamp } from "./numbers.js";
import { color, font, partColorName } from "./theme.js";

/** With more notes than this in view, they are plain and have no names. */
const CROWD = 600;
const NAME_PX = 13;
export const PLAIN_VELOCITY = 72;

const thickness = (view) => clamp(view.height / (view.high - view.low) / 15, 4, 13);

/** Parts in unison lie side by side, as stripes. This is the width of one, in a note's widths. */
const stripe = ({ sharing }) => (sharing.length > 1 ? Math.max(1.5 / sharing.length, 0.3) : 1);

/** The width of a note's line, in a plain note's widths. A harder note is thicker. */
const weight = (note) => stripe(note) * clamp(note.velocity / PLAIN_VELOCITY, 0.4, 1.4);

/** The pixels by which a note's stripe is below its pitch. */
const drop = (note, width) =>
  (note.sharing.indexOf(note.part) - (note.sharing.length - 1) / 2) * stripe(note) * width;

function trace(pen, view, note, width, below) {
  const [left, right] = [view.x(note.beat), view.x(note.end)];
  // Round ends reach past their points. A tie reaches back to meet the note before it.
  const inset = Math.min(width / 2 + 0.75, (right - left) / 2 - 0.05);
  const from = view.y(note.pitch) + below;
  pen.moveTo(note.struck ? left + inset : left - width / 2, from);
  if (!note.struck) pen.lineTo(left, from);
  pen.lineTo(right - inset, view.y(note.to) + below);
}

function stroke(pen, view, notes, style, { alpha = 1, wider = 0 } = {}) {
  const width = thickness(view);
  Object.assign(pen, { strokeStyle: style, fillStyle: style, globalAlpha: alpha });
  Object.assign(pen, { lineCap: "round", lineJoin: "round" });
  const plain = notes.length > CROWD;
  for (const [share, alike] of Map.groupBy(notes, weight)) {
    pen.lineWidth = width * share + wider;
    pen.beginPath();
    for (const note of alike) {
      if (plain && note.pitch === note.to) {
        const [left, height] = [view.x(note.beat), Math.max(1, (width * share) / 2 + wider)];
        const length = Math.max(1, view.x(note.end) - left - 1);
        pen.fillRect(left, view.y(note.pitch) + drop(note, width / 2) - height / 2, length, height);
      } else {
        trace(pen, view, note, width * share, drop(note, width));
      }
    }
    pen.stroke();
  }
}

/** `strengths` has how strongly each part is painted. */
export function paintNotes(pen, view, notes, strengths) {
  const parts = [...Map.groupBy(notes, (note) => note.part)];
  for (const [part, own] of parts.sort(([a], [b]) => strengths[a] - strengths[b])) {
    stroke(pen, view, own, color(partColorName(part)), { alpha: strengths[part] });
  }
}

export function paintSounding(pen, view, notes) {
  for (const note of notes) {
    const own = color(partColorName(note.part));
    stroke(pen, view, [note], own, { alpha: 0.3, wider: 9 });
    stroke(pen, view, [note], own, { wider: 2 });
  }
}

/** A note that will go is ringed, and one that will come is solid. */
export function paintChanges(pen, view, { leaving, coming }) {
  const inView = (note) => note.end > view.start && note.beat < view.end;
  const [going, arriving] = [leaving.filter(inView), coming.filter(inView)];
  stroke(pen, view, going, color("--armed"), { wider: 3 });
  stroke(pen, view, going, color("--card"), { wider: -1 });
  stroke(pen, view, arriving, color("--armed"), { alpha: 0.25, wider: 11 });
  stroke(pen, view, arriving, color("--armed"), { wider: 2 });
  paintNoteNames(pen, view, arriving, (note) => [note.name]);
}

/** A tint behind each sour chord, from its lowest note to its highest. */
export function paintSour(pen, view, chords) {
  Object.assign(pen, { fillStyle: color("--error"), globalAlpha: 0.17 });
  const margin = thickness(view) + 4;
  pen.beginPath();
  for (const [start, end, low, high] of chords) {
    if (end <= view.start || start >= view.end) continue;
    const [left, top] = [view.x(start), view.y(high) - margin];
    pen.rect(left, top, Math.max(view.x(end) - left, 1), view.y(low) + margin - top);
  }
  pen.fill();
}

/**
 * Above each note, wherever that hides no other name and no other note. Of a note's labels, the
 * first that fits over it is taken, or else the last.
 */
export function paintNoteNames(pen, view, notes, labelsOf) {
  if (notes.length > CROWD) return;
  Object.assign(pen, { font: font(NAME_PX, 600), textAlign: "left", textBaseline: "alphabetic" });
  Object.assign(pen, { fillStyle: color("--ink"), strokeStyle: color("--card"), lineWidth: 3 });
  pen.globalAlpha = 0.85;
  const taken = [];
  const bars = notes.map(({ beat, end, pitch }) => ({
    left: view.x(beat), right: view.x(end), y: view.y(pitch),
  }));
  for (const note of notes) {
    if (!note.struck) continue;
    const top = (thickness(view) * stripe(note) * note.sharing.length) / 2;
    const [x, y] = [view.x(note.beat) + 2, view.y(note.pitch) - top - 3];
    const fits = (label) => x + pen.measureText(label).width + 4 < view.x(note.end);
    const labels = labelsOf(note);
    const name = labels.find(fits) ?? labels.at(-1);
    if (!name) continue;
    const right = x + pen.measureText(name).width;
    const hides = (other) => other.right + 2 > x && Math.abs(other.y - y) < NAME_PX;
    if (right > view.x(note.end) + 24 || view.x(note.end) - x < 10 || taken.some(hides)) continue;
    const isUnder = (bar) => bar.y < y && bar.y > y - NAME_PX && bar.left < right && bar.right > x;
    if (bars.some(isUnder)) continue;
    taken.push({ right, y });
    pen.strokeText(name, x, y);
    pen.fillText(name, x, y);
  }
}

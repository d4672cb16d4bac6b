// Painting notes: a bar for a steady pitch, and a slope for a glide.

import { clamp } from "./numbers.js";
import { color, font, partColorName } from "./theme.js";

/** With more notes than this in view, they are plain and have no names. */
const CROWD = 600;
const NAME_PX = 13;

const thickness = (view) => clamp(view.height / (view.high - view.low) / 15, 4, 13);

function trace(pen, view, note, width) {
  const [left, right] = [view.x(note.beat), view.x(note.end)];
  // Round ends reach past their points. A tie reaches back to meet the note before it.
  const inset = Math.min(width / 2 + 0.75, (right - left) / 2 - 0.05);
  const from = view.y(note.pitch);
  pen.moveTo(note.struck ? left + inset : left - width / 2, from);
  if (!note.struck) pen.lineTo(left, from);
  pen.lineTo(right - inset, view.y(note.to));
}

function stroke(pen, view, notes, style, { alpha = 1, wider = 0 } = {}) {
  const width = thickness(view);
  Object.assign(pen, { strokeStyle: style, fillStyle: style, globalAlpha: alpha });
  Object.assign(pen, { lineWidth: width + wider, lineCap: "round", lineJoin: "round" });
  const plain = notes.length > CROWD;
  pen.beginPath();
  for (const note of notes) {
    if (plain && note.pitch === note.to) {
      const [left, height] = [view.x(note.beat), Math.max(1, width / 2 + wider)];
      const length = Math.max(1, view.x(note.end) - left - 1);
      pen.fillRect(left, view.y(note.pitch) - height / 2, length, height);
    } else {
      trace(pen, view, note, width);
    }
  }
  pen.stroke();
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
  paintNoteNames(pen, view, arriving, (note) => note.name);
}

/** Above each note, wherever that hides no other name and no other note. */
export function paintNoteNames(pen, view, notes, nameOf) {
  if (notes.length > CROWD) return;
  Object.assign(pen, { font: font(NAME_PX, 600), textAlign: "left", textBaseline: "alphabetic" });
  Object.assign(pen, { fillStyle: color("--ink"), strokeStyle: color("--card"), lineWidth: 3 });
  pen.globalAlpha = 0.85;
  const taken = [];
  const bars = notes.map(({ beat, end, pitch }) => ({
    left: view.x(beat), right: view.x(end), y: view.y(pitch),
  }));
  for (const note of notes) {
    const name = note.struck && nameOf(note);
    if (!name) continue;
    const [x, y] = [view.x(note.beat) + 2, view.y(note.pitch) - thickness(view) / 2 - 3];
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

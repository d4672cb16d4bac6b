// The paper under the notes: the scale's degrees and their names, bars, marks and the loop.

import { color, font } from "./theme.js";

const LEAST_RULE_PX = 2.5;
const LEAST_STRETCH_PX = 12;
const NAME_PX = 14;
const MOST_DEGREES = 2000;
const FEW_DEGREES = 24;

function ink(pen, name, alpha) {
  pen.fillStyle = color(name);
  pen.globalAlpha = alpha;
}

const rounded = (pitch) => Math.round(pitch * 1e5);

const degreesInView = (view, score, tuning, most) =>
  tuning.degrees(view.low, view.high, most).filter(({ pitch }) => pitch > score.drumsTop);

/** A test of whether one of these notes is on a degree. */
function usedBy(notes) {
  const used = new Set(notes.map((note) => rounded(note.pitch)));
  return (degree) => used.has(rounded(degree.pitch));
}

/**
 * Each stretch of time is ruled in its own tuning, so a transposition shows as a step. Where the
 * degrees would run together, only the roots and those that `notes` use are ruled.
 */
export function paintDegrees(pen, view, score, part, notes) {
  const isUsed = usedBy(notes);
  for (let beat = view.start; beat < view.end; ) {
    const { tuning, until } = score.tunings.at(beat, part);
    const left = view.x(beat);
    const isBrief = beat > view.start && view.x(until) - left < 2 * LEAST_STRETCH_PX;
    beat = Math.max(Math.min(until, view.end), view.beatAt(left + LEAST_STRETCH_PX));
    let degrees = degreesInView(view, score, tuning, isBrief ? FEW_DEGREES : MOST_DEGREES);
    if (degrees.length > view.height / LEAST_RULE_PX) {
      degrees = degrees.filter((degree) => degree.root || isUsed(degree));
    }
    const faint = degrees.length > view.height / 7 ? 0.055 : 0.09;
    for (const { pitch, root } of degrees) {
      ink(pen, "--ink", root ? 0.3 : faint);
      pen.fillRect(left, Math.floor(view.y(pitch)), view.x(beat) - left, 1);
    }
  }
}

/** A degree's name as the score's notes in that tuning write it, such as g♯ for the scale's a♭. */
function writtenBy(notes, score, tuning) {
  const isOwn = (note) => score.tunings.at(note.beat, score.parts[note.part]).tuning === tuning;
  const used = Map.groupBy(score.isTempered ? [] : notes, (note) => rounded(note.pitch));
  return (degree) => {
    const names = used.get(rounded(degree.pitch))?.filter(isOwn).map((note) => score.nameOf(note));
    return [...new Set(names)].slice(0, 2).join(" ") || degree.name;
  };
}

/** As many as fit: the drums and roots first, then those that `notes` use, then the plainest. */
export function paintNames(pen, view, score, tuning, notes) {
  const [isUsed, nameOf] = [usedBy(notes), writtenBy(notes, score, tuning)];
  const rank = (degree) => (degree.root ? 0 : degree.bare.length + (isUsed(degree) ? 0 : 99));
  const taken = [];
  const right = pen.canvas.clientWidth;
  Object.assign(pen, { textAlign: "right", textBaseline: "middle" });
  const degrees = degreesInView(view, score, tuning, MOST_DEGREES);
  for (const degree of [...score.drums, ...degrees.sort((a, b) => rank(a) - rank(b))]) {
    const y = Math.floor(view.y(degree.pitch));
    const isClear = taken.every((other) => Math.abs(other - y) >= NAME_PX);
    if (!isClear || y < NAME_PX / 2 || y > view.height - NAME_PX / 2) continue;
    taken.push(y);
    ink(pen, degree.root ? "--ink" : "--soft", 1);
    pen.font = font(NAME_PX, degree.root ? 700 : 400);
    pen.fillText(nameOf(degree), right - 10, y, right - 14);
    pen.fillRect(right - 5, y, 5, 1);
  }
}

/** The lines go on the roll, and the numbers on the `ruler` above it. */
export function paintBars(pen, ruler, view, score) {
  Object.assign(ruler, { font: font(NAME_PX), textAlign: "left", textBaseline: "bottom" });
  const foot = ruler.canvas.clientHeight;
  let taken = -Infinity;
  for (let beat = Math.floor(view.start); beat < view.end; ) {
    const bar = score.barAt(beat);
    const x = Math.round(view.x(bar?.start ?? beat));
    const next = bar?.end ?? Math.min(Math.floor(beat) + 1, score.meters[0]?.beat ?? Infinity);
    if (view.x(next) - x >= 8) {
      ink(pen, "--ink", bar ? 0.13 : 0.06);
      pen.fillRect(x, 0, 1, view.height);
    }
    const left = Math.max(x, 0) + 4;
    const right = bar && left + ruler.measureText(bar.number).width;
    // What is left of a bar must not crowd out the number of a whole one.
    const isSliver = bar && (x < 0 || bar.start > bar.downbeat) && right + 2 > view.x(next);
    if (bar && left > taken && right <= view.width && !isSliver) {
      ink(ruler, "--soft", 1);
      ruler.fillText(bar.number, left, foot - 1);
      ruler.fillRect(x, foot - NAME_PX, 1, NAME_PX);
      taken = right + 4;
    }
    beat = Math.max(next, view.beatAt(view.x(beat) + 4));
  }
}

export function paintMarks(pen, ruler, view, sections) {
  Object.assign(ruler, { font: font(NAME_PX, 700), textAlign: "left", textBaseline: "top" });
  for (const { section, right } of sections.spread(view)) {
    const left = view.x(section.beat);
    for (const each of [pen, ruler]) {
      ink(each, "--soft", 0.55);
      each.fillRect(Math.round(left), 0, 2, view.height);
    }
    ink(ruler, "--ink", 1);
    const [text, x] = [section.labels.join(" · "), Math.max(left, 0) + 6];
    if (x + ruler.measureText(text).width < right) ruler.fillText(text, x, 4);
  }
}

export function paintLoop(pen, view, [start, end], veilsTheRest) {
  const [left, right] = [view.x(start), view.x(end)];
  ink(pen, "--desk", veilsTheRest ? 0.6 : 0);
  pen.fillRect(0, 0, Math.max(left, 0), view.height);
  pen.fillRect(right, 0, Math.max(view.width - right, 0), view.height);
  ink(pen, "--accent", 1);
  for (const x of [left, right - 2]) pen.fillRect(Math.round(x), 0, 2, view.height);
}

export function paintTakeover(pen, view, beat) {
  ink(pen, "--armed", 1);
  const x = Math.round(Math.min(view.x(beat), beat <= view.end ? view.width - 3 : Infinity));
  for (let y = 0; y < view.height; y += 14) pen.fillRect(x, y, 3, 9);
}

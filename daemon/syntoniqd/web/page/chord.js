// The chord that is held, as ratios and cents above its lowest note.

import { on } from "./daemon.js";
import { byId, html } from "./dom.js";

const NEAR_CENTS = 16;
const LARGEST_DENOMINATOR = 12;
let held = [];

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
function nearJust({ ratio, cents }) {
  for (let bottom = 1; !fraction(ratio) && bottom <= LARGEST_DENOMINATOR; bottom++) {
    const top = Math.round(bottom * 2 ** (cents / 1200));
    const off = cents - 1200 * Math.log2(top / bottom);
    const [sign, size] = [off < 0 ? "−" : "+", Math.abs(off)];
    if (size < NEAR_CENTS) return `${top}/${bottom} ${sign}${size.toFixed(1)}¢`;
  }
  return "";
}

const column = (note) =>
  html(
    "li",
    { title: `${note.hz.toFixed(2)} Hz` },
    html("b", {}, note.text),
    html("span", {}, note.ratio),
    html("span", {}, `${note.cents.toFixed(1)}¢`),
    html("small", {}, nearJust(note)),
  );

function show(notes) {
  byId("chord").replaceChildren(...notes.map(column));
  byId("proportion").textContent = proportion(notes);
}

// Fingers never lift quite together, so a chord that loses a note waits to see if all go.
const LIFTING_MS = 150;
let timer;

on("lights", ({ notes }) => {
  if (JSON.stringify(notes) === JSON.stringify(held)) return;
  clearTimeout(timer);
  if (notes.length >= held.length) show(notes);
  else if (notes.length) timer = setTimeout(show, LIFTING_MS, notes);
  byId("chord").classList.toggle("released", !notes.length);
  held = notes;
});

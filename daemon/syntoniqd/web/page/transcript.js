// The last notes played, as Syntoniq text: a beat for each, and a line for each note of a chord.

import { copy } from "./clipboard.js";
import { on } from "./daemon.js";
import { byId, html } from "./dom.js";

const MOST_BEATS = 16;
const MOST_VOICES = 12;
const TOGETHER_MS = 70;
let beats = [];

const quoted = (text) => `"${text.replace(/["\\]/g, "\\$&")}"`;

function block(run) {
  const falling = (notes) => notes.toSorted((a, b) => b.hz - a.hz);
  const chords = run.map(({ notes }) => falling(notes).map((note) => note.text));
  const widths = chords.map((chord) => Math.max(...chord.map((text) => text.length)));
  const voices = Math.max(...chords.map((chord) => chord.length));
  const line = (_, voice) => {
    const notes = chords.map((chord, beat) => (chord[voice] ?? "~").padEnd(widths[beat]));
    return `[keys.${voice}] 1:${notes.join(" ").trimEnd()}\n`;
  };
  return Array.from({ length: voices }, line).join("");
}

function show() {
  const runs = [];
  for (const beat of beats) {
    if (beat.tuning === runs.at(-1)?.[0].tuning) runs.at(-1).push(beat);
    else runs.push([beat]);
  }
  const text = byId("transcript");
  const written = (run, index) => [
    html("small", {}, `${index ? "\n" : ""}${run[0].tuning}\n`),
    block(run),
  ];
  text.replaceChildren(...runs.flatMap(written));
  text.parentElement.scrollTop = text.parentElement.scrollHeight;
  byId("copy").disabled = byId("clear").disabled = !beats.length;
}

on("key", (note) => {
  const tuning = `use_scale(scale=${quoted(note.scale)}) set_base_pitch(absolute=${note.base})`;
  const [last, time] = [beats.at(-1), performance.now()];
  const joins = last?.tuning === tuning && time - last.time < TOGETHER_MS;
  if (joins && last.notes.length < MOST_VOICES) last.notes.push(note);
  else beats = [...beats, { tuning, time, notes: [note] }].slice(-MOST_BEATS);
  show();
});

byId("clear").onclick = () => {
  beats = [];
  show();
};
byId("copy").onclick = () => copy(byId("transcript"), "the last notes");

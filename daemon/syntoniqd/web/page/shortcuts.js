// Shortcuts, and the list of them. Letters and digits need Shift, since alone they play notes.

import { command } from "./daemon.js";
import { byId, chooseNext, html } from "./dom.js";
import { openPanel } from "./panels.js";
import { togglePart } from "./parts.js";
import { current } from "./current.js";
import { isSpokenFor } from "./typing.js";

const control = (name) => document.querySelector(`[data-control="${name}"]`);

/** Each does a function, or presses a button. */
const SHORTCUTS = [
  ["Space", "Play or pause", byId("play")],
  ["Backspace", "Stop", byId("stop")],
  ["←", "Previous mark", () => command("goto", { previous: true, wait: true })],
  ["→", "Next mark", () => command("goto", { next: true, wait: true })],
  ["Page Up", "Previous mark, at once", () => command("goto", { previous: true })],
  ["Page Down", "Next mark, at once", () => command("goto", { next: true })],
  ["Shift P", "Starting pitches", byId("pitches")],
  ["Shift H", "Hold the chord", byId("hold")],
  ["Shift ←", "Hold the previous chord", byId("previous-chord")],
  ["Shift →", "Hold the next chord", byId("next-chord")],
  ["Shift L", "Loop this section", byId("loop-section")],
  ["Shift A", "Loop the whole piece", byId("loop-all")],
  ["Shift O", "Loop off or on", byId("loop")],
  ["-", "Slower", byId("slower")],
  ["=", "Faster", byId("faster")],
  ["Shift T", "Written tempo", byId("tempo")],
  ["Shift C", "Click", byId("click")],
  ["Shift 1-9", "Mute a part", (index) => togglePart("mute", index)],
  ["Alt Shift 1-9", "Solo a part", (index) => togglePart("solo", index)],
  ["Shift 0", "Hear all parts", () => command("unmute")],
  ["Shift R", "Capture the last phrase", byId("capture")],
  ["Shift V", "Versions", byId("history")],
  ["Shift N", "Next score", () => chooseNext(byId("score"))],
  ["Shift B", "Keyboard away or out", byId("show-keys")],
  ["Shift K", "Next kind of keyboard", () => chooseNext(byId("kind"))],
  ["Shift Y", "Next layout", () => chooseNext(byId("layout"))],
  ["↑", "Octave up", control("octave-up")],
  ["↓", "Octave down", control("octave-down")],
  ["Shift S", "Sustain", control("sustain")],
  ["[", "Zoom out", byId("zoom-out")],
  ["]", "Zoom in", byId("zoom-in")],
  ["Shift W", "Fit the whole piece", byId("fit")],
  ["Shift F", "Follow the playhead", byId("follow")],
  ["Escape", "Silence every note", () => command("panic")],
  ["Shift /", "This list", byId("help")],
];
const REPEATING = ["-", "=", "[", "]"];
/** A page-turner's pedals, which must work whatever has the focus. */
const PEDALS = ["Page Up", "Page Down"];
const SIGNS = {
  PageUp: "Page Up", PageDown: "Page Down",
  ArrowLeft: "←", ArrowRight: "→", ArrowUp: "↑", ArrowDown: "↓",
  Minus: "-", Equal: "=", BracketLeft: "[", BracketRight: "]", Slash: "/",
};

/** A letter goes by what it types, as it stands for a word. The rest go by position. */
function nameOf({ code, key, altKey, shiftKey }) {
  const position = SIGNS[key] ?? SIGNS[code] ??
    code.replace(/^Digit[1-9]/, "1-9").replace(/^(Digit|Key)/, "");
  const name = shiftKey && /^[a-z]$/i.test(key) ? key.toUpperCase() : position;
  return `${altKey ? "Alt " : ""}${shiftKey ? "Shift " : ""}${name}`;
}

addEventListener("keydown", (event) => {
  const name = nameOf(event);
  const [, , action] = SHORTCUTS.find(([keys]) => keys === name) ?? [];
  const pressesFocus = name === "Space" && event.target.matches("button");
  const closesPanel = name === "Escape" && openPanel();
  const isPedal = PEDALS.includes(name) && !event.ctrlKey && !byId("shortcuts").open;
  if (!action || !current.status || pressesFocus || closesPanel) return;
  if (isSpokenFor(event) && !isPedal) return;
  event.preventDefault();
  if (event.repeat && !REPEATING.includes(name)) return;
  if (action instanceof Element) action.click();
  else action(Number(event.code.at(-1)) - 1);
});

// After the mouse has used a control, the computer's keys go back to the music.
let byPointer = false;
addEventListener("pointerdown", () => (byPointer = true), true);
addEventListener("keydown", () => (byPointer = false), true);
addEventListener("mousedown", (event) => event.target.closest("button") && event.preventDefault());
addEventListener("change", ({ target }) => byPointer && target.blur());

for (const [keys, meaning, action] of SHORTCUTS) {
  const entry = html("div", {}, html("dt", {}, html("kbd", {}, keys)), html("dd", {}, meaning));
  byId("shortcut-list").append(entry);
  if (action instanceof Element) action.title = `${meaning} (${keys})`;
}
byId("help").onclick = () => byId("shortcuts").showModal();

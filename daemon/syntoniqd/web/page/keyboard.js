// The keyboard: its kind, layout, controls and lights, and putting it away.

import { on, send } from "./daemon.js";
import { byId, setOptions } from "./dom.js";
import { releaseAll, setTypingKeys } from "./fingers.js";
import { drawKeys, placeName } from "./grid.js";
import { typingKeys } from "./typing.js";

const KIND_NAMES = { launchpad: "Launchpad", hexboard: "HexBoard", piano: "Piano" };
/** In a narrower window the keyboard starts out put away. */
const ROOMY_PX = 1200;
const controls = [...byId("controls").children];
let layout = null;
let lights = { lit: [], score: [], controls: [] };
let elements = new Map();

function draw() {
  const isOut = layout && !document.body.classList.contains("no-keys");
  const typing = isOut ? typingKeys(layout) : [];
  setTypingKeys(typing);
  if (!isOut) return;
  elements = drawKeys(byId("keys"), layout, new Map(typing.map(({ place, cap }) => [place, cap])));
  light();
}

function light() {
  const places = (list) => new Set(list.map((place) => placeName(...place)));
  const [lit, scored] = [places(lights.lit), places(lights.score)];
  for (const [place, { classList }] of elements) {
    classList.toggle("lit", lit.has(place));
    classList.toggle("scored", scored.has(place));
  }
  for (const button of controls.filter((control) => control.hasAttribute("aria-pressed"))) {
    button.setAttribute("aria-pressed", lights.controls.includes(button.dataset.control));
  }
}

function bringOut(isOut) {
  document.body.classList.toggle("no-keys", !isOut);
  byId("show-keys").setAttribute("aria-pressed", isOut);
  releaseAll();
  draw();
}

on("layout", (message) => {
  if (message.kind !== layout?.kind) releaseAll();
  layout = message;
  byId("no-keys").hidden = true;
  document.querySelector("main").dataset.shape = layout.shape;
  const kinds = layout.kinds.map((kind) => [kind, KIND_NAMES[kind] ?? kind]);
  setOptions(byId("kind"), kinds, layout.kind);
  const names = [...new Set([...layout.layouts, layout.layout])]; // most EDOs are not listed
  setOptions(byId("layout"), names.map((name) => [name, name]), layout.layout);
  draw();
});
on("lights", (message) => {
  lights = message;
  light();
});
on("off", () => {
  layout = null;
  byId("no-keys").hidden = false;
  byId("no-keys").textContent = "The keyboard is switched off by the setting keyboard.enabled.";
});
on("open", () => localStorage.keyboard && send("choose", localStorage.keyboard, null));

bringOut(localStorage.keysOut ? localStorage.keysOut === "true" : innerWidth >= ROOMY_PX);
byId("show-keys").onclick = () => {
  const isOut = document.body.classList.contains("no-keys");
  localStorage.keysOut = isOut;
  bringOut(isOut);
};
byId("kind").onchange = ({ target }) => {
  localStorage.keyboard = target.value;
  send("choose", target.value, null);
};
byId("layout").onchange = ({ target }) => send("choose", null, target.value);
for (const button of controls) button.onclick = () => send("control", button.dataset.control);
// Only a piano's keys stretch to fill their space.
new ResizeObserver(() => layout?.shape === "piano" && draw()).observe(byId("board"));

// Pressing keys by mouse, touch and computer key. Every press gets its release.

import { on, send } from "./daemon.js";
import { byId } from "./dom.js";
import { isSpokenFor } from "./typing.js";

const board = byId("keys");
/** The place under each pointer and computer key that is down. */
const held = new Map();
let placeOfCode = new Map();

export function setTypingKeys(keys) {
  placeOfCode = new Map(keys.map(({ code, place }) => [code, place]));
}

export function releaseAll() {
  for (const finger of [...held.keys()]) put(finger, undefined);
}

/** With no place, the finger is lifted. A key under two fingers ends when both have left. */
function put(finger, place) {
  const before = held.get(finger);
  if (place === before) return;
  const tell = (verb, key) => {
    if (key && ![...held.values()].includes(key)) send(verb, ...key.split(",").map(Number));
  };
  held.delete(finger);
  tell("release", before);
  tell("press", place);
  if (place) held.set(finger, place);
}

function placeUnder({ clientX, clientY }) {
  return document.elementFromPoint(clientX, clientY)?.closest(".key")?.dataset.place;
}

board.onpointerdown = (event) => {
  if (event.button) return;
  board.setPointerCapture(event.pointerId);
  put(event.pointerId, placeUnder(event));
};
board.onpointermove = (event) => {
  if (board.hasPointerCapture(event.pointerId)) put(event.pointerId, placeUnder(event));
};
board.onlostpointercapture = (event) => put(event.pointerId, undefined);
board.oncontextmenu = (event) => event.preventDefault();

addEventListener("keydown", (event) => {
  if (event.shiftKey || event.altKey || isSpokenFor(event) || !placeOfCode.has(event.code)) return;
  event.preventDefault();
  if (!event.repeat) put(event.code, placeOfCode.get(event.code));
});
addEventListener("keyup", (event) => {
  // macOS reports no other key's release while Command is down.
  if (event.key === "Meta") releaseAll();
  put(event.code, undefined);
});
addEventListener("blur", releaseAll);
addEventListener("pagehide", releaseAll);
on("close", releaseAll);

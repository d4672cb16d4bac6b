// Which computer key plays which key of the keyboard. They go by position, in any language.

import { placeName } from "./grid.js";

const ROWS = ["ZXCVBNM,./", "ASDFGHJKL;", "QWERTYUIOP", "1234567890"];
/** From the C below middle C, with the black keys on the row above the white. */
const PIANO = { first: 48, keys: "ZSXDCVGBHNJMQ2W3ER5T6Y7UI9O0P" };
const PUNCTUATION = { ",": "Comma", ".": "Period", "/": "Slash", ";": "Semicolon" };

let printed = new Map();
navigator.keyboard?.getLayoutMap().then((map) => (printed = map), () => {});

/** For each key that plays: its `code`, the `cap` printed on it, and its `place`. */
export function typingKeys({ shape, keys }) {
  if (shape === "piano") {
    return [...PIANO.keys].map((character, step) => typingKey(character, 1, PIANO.first + step));
  }
  const bottom = Math.floor(Math.max(...keys.map((key) => key.row)) / 2) - 1;
  // Hexagons lean as a computer's rows do, so the top row is the one that starts furthest in.
  const topRow = keys.filter((key) => key.row === bottom + ROWS.length - 1);
  const left = Math.min(...topRow.map((key) => key.col));
  return ROWS.flatMap((characters, row) =>
    [...characters].map((character, col) => typingKey(character, bottom + row, left + col)),
  );
}

function typingKey(character, row, col) {
  const code = PUNCTUATION[character] ?? (/\d/.test(character) ? "Digit" : "Key") + character;
  return { code, cap: printed.get(code)?.toUpperCase() ?? character, place: placeName(row, col) };
}

/** Whether a key's event is for a field, a list, a dialog or the browser, and so not for the music. */
export function isSpokenFor({ target, ctrlKey, metaKey }) {
  return ctrlKey || metaKey || target.closest("input, select, dialog") !== null;
}

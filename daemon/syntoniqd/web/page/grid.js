// Drawing a keyboard's keys as squares, hexagons or a piano. A key is 100 units wide.

import { svg } from "./dom.js";
import { font } from "./theme.js";

const HEXAGON_ROW = 86.6;
const HEXAGON = "M0-54.3 47-27.1V27.1L0 54.3-47 27.1V-27.1z";
const WHITE_PLACES = [0, 0.5, 1, 1.5, 2, 3, 3.5, 4, 4.5, 5, 5.5, 6];
/** In less room than this, five octaves' names could not be read. */
const WHOLE_PIANO_PX = 1200;
const SHORT_PIANO = [48, 84];
const ruler = new OffscreenCanvas(1, 1).getContext("2d");

export const placeName = (row, col) => `${row},${col}`;
export const isBlack = (col) => WHITE_PLACES[col % 12] % 1 !== 0;

const rectangle = (width, y, height) =>
  svg("rect", { class: "face", x: -width / 2, y, width, height, rx: 11 });

// Each gives a key's centre, its face, and for each text its x, y, size and room.
const SHAPES = {
  square: ({ x, y }) => ({
    at: [x * 100, y * 100],
    face: rectangle(92, -46, 92),
    texts: { name: [0, 7, 34, 84], interval: [0, 33, 22, 84], cap: [-32, -25, 20, 20] },
  }),
  hexagon: ({ x, y }) => ({
    at: [x * 100, y * HEXAGON_ROW],
    face: svg("path", { class: "face", d: HEXAGON }),
    texts: { name: [0, 6, 35, 84], interval: [0, 30, 23, 72], cap: [0, -27, 21, 20] },
  }),
  piano: ({ col }, height) => {
    const black = isBlack(col);
    const [width, bottom] = black ? [74, height * 0.58] : [95, height];
    const room = width - 8;
    return {
      at: [(Math.floor(col / 12) * 7 + WHITE_PLACES[col % 12]) * 100, 0],
      face: rectangle(width, 0, bottom),
      texts: {
        name: [0, bottom - 44, 38, room],
        interval: [0, bottom - 14, 26, room],
        cap: [0, bottom - 88, 28, room],
      },
      kind: black ? "black" : "white",
    };
  },
};

function label(kind, text, [x, y, size, room]) {
  ruler.font = font(size, kind === "name" ? 700 : 400);
  const fitting = size * Math.min(1, room / ruler.measureText(text).width);
  return svg("text", { class: kind, x, y, "font-size": fitting.toFixed(1) }, text);
}

/** `caps` has the computer key that plays each place. Returns the keys' elements by place. */
export function drawKeys(board, { shape, keys: all }, caps) {
  const isCut = shape === "piano" && board.clientWidth < WHOLE_PIANO_PX;
  const keys = all.filter(({ col }) => !isCut || (col >= SHORT_PIANO[0] && col <= SHORT_PIANO[1]));
  const whites = keys.filter((key) => !isBlack(key.col)).length;
  const pianoHeight = (whites * 100 * board.clientHeight) / (board.clientWidth || 1);
  const elements = new Map();
  for (const key of keys) {
    const { at, face, texts, kind = "" } = SHAPES[shape](key, pianoHeight);
    const place = placeName(key.row, key.col);
    const classes = `key ${kind} ${key.color ?? "unmapped"}`;
    const element = svg("g", { class: classes, transform: `translate(${at})` }, face);
    if (key.name !== null) {
      element.dataset.place = place;
      element.setAttribute("role", "button");
      element.setAttribute("aria-label", `${key.name}, ${key.hz.toFixed(1)} Hz`);
      element.append(label("name", key.name, texts.name));
      element.append(label("interval", key.interval, texts.interval));
      if (caps.has(place)) element.append(label("cap", caps.get(place), texts.cap));
    }
    elements.set(place, element);
  }
  const onTop = (element) => element.classList.contains("black");
  board.replaceChildren(...[...elements.values()].sort((a, b) => onTop(a) - onTop(b)));
  const { x, y, width, height } = board.getBBox();
  board.setAttribute("viewBox", [x - 3, y - 3, width + 6, height + 6].join(" "));
  return elements;
}

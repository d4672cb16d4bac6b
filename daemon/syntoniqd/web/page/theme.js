// Light or dark: the system's choice, until the button is pressed.

import { byId, html } from "./dom.js";

const PART_COLORS = 16;
const root = document.documentElement;
const systemIsDark = matchMedia("(prefers-color-scheme: dark)");
const known = new Map();

export const partColorName = (index) => `--part-${index % PART_COLORS}`;

/** Gives an element, and the dots within it, a part's colour. */
export function inPartColor(element, index) {
  element.style.setProperty("--part", `var(${partColorName(index)})`);
  return element;
}

export const dot = () => html("i", { class: "dot" });

const family = getComputedStyle(root).fontFamily;
export const font = (pixels, weight = 400) => `${weight} ${pixels}px ${family}`;

/** One of theme.css's colours, in a form that a canvas takes. */
export function color(name) {
  if (!known.has(name)) {
    const probe = document.body.appendChild(html("i", { hidden: "" }));
    probe.style.color = `var(${name})`;
    known.set(name, getComputedStyle(probe).color);
    probe.remove();
  }
  return known.get(name);
}

function changed() {
  known.clear();
  dispatchEvent(new Event("themechange"));
}

if (localStorage.theme) root.dataset.theme = localStorage.theme;
systemIsDark.addEventListener("change", changed);
byId("theme").onclick = () => {
  const system = systemIsDark.matches ? "dark" : "light";
  root.dataset.theme = (root.dataset.theme ?? system) === "dark" ? "light" : "dark";
  if (root.dataset.theme === system) {
    delete root.dataset.theme;
    localStorage.removeItem("theme");
  } else {
    localStorage.theme = root.dataset.theme;
  }
  changed();
};

// Each part's colour, with its mute, solo and feature.

import { command } from "./daemon.js";
import { byId, html } from "./dom.js";
import { isHeard, onCurrentChange, current } from "./current.js";
import { dot, inPartColor } from "./theme.js";

/** With more, the roll's buttons leave the solos to the mix. */
const FEW_PARTS = 8;

export function toggleMute(index) {
  const { parts, muted } = current.status;
  if (index >= parts.length) return;
  command(muted.includes(parts[index]) ? "unmute" : "mute", { parts: [parts[index]] });
}

function toggleAmong(name, chosen, index) {
  const { parts } = current.status;
  if (index >= parts.length) return;
  const wanted = (part, place) => chosen.includes(part) !== (place === index);
  command(name, { parts: parts.filter(wanted) });
}

export const toggleSolo = (index) => toggleAmong("solo", current.status.soloed, index);
const toggleFeature = (index) => toggleAmong("feature", current.status.featured, index);

/** Each has its class, its verb, the list in the status that it shows, and what it does. */
const SWITCHES = {
  mute: ["name", "Mute", "muted", toggleMute],
  solo: ["solo", "Solo", "soloed", toggleSolo],
  feature: ["feature", "Feature", "featured", toggleFeature],
};

export function partSwitch(kind, part, index) {
  const [name, verb, list, toggle] = SWITCHES[kind];
  const title = `${verb} ${part}`;
  const face = kind === "mute" ? [dot(), part] : [verb[0]];
  const attributes = { class: name, title, "aria-label": title, "data-list": list };
  return Object.assign(html("button", attributes, ...face), { onclick: () => toggle(index) });
}

/** Keeps an element for each part in `container`, in the score's order. */
export function listParts(container, make, update = () => {}) {
  let shown = [];
  onCurrentChange(() => {
    const { status } = current;
    if (JSON.stringify(status.parts) !== JSON.stringify(shown)) {
      shown = status.parts;
      container.replaceChildren(...shown.map((part, n) => inPartColor(make(part, n), n)));
      container.classList.toggle("many", shown.length > FEW_PARTS);
    }
    shown.forEach((part, index) => {
      const element = container.children[index];
      element.classList.toggle("silent", !isHeard(part));
      element.classList.toggle("featured", status.featured.includes(part));
      for (const button of element.querySelectorAll("[data-list]")) {
        button.setAttribute("aria-pressed", status[button.dataset.list].includes(part));
      }
      update(element, part);
    });
  });
}

listParts(byId("parts"), (part, index) =>
  html("div", { class: "part" }, ...["mute", "solo"].map((kind) => partSwitch(kind, part, index))),
);

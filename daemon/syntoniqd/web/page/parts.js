// Each part's colour, with its mute, solo and feature.

import { command } from "./daemon.js";
import { byId, html } from "./dom.js";
import { isHeard, onCurrentChange, current } from "./current.js";
import { dot, inPartColor } from "./theme.js";

/** With more, the roll's buttons leave the solos to the mix. */
const FEW_PARTS = 8;

/** Mutes, solos or features the part at that place in the score, or undoes that. */
export function togglePart(kind, index) {
  const part = current.status.parts[index];
  if (part !== undefined) command(kind, { parts: [part], toggle: true });
}

/** Each has its class, its verb, and the list in the status that it shows. */
const SWITCHES = {
  mute: ["name", "Mute", "muted"],
  solo: ["solo", "Solo", "soloed"],
  feature: ["feature", "Feature", "featured"],
};

export function partSwitch(kind, part, index) {
  const [name, verb, list] = SWITCHES[kind];
  const title = `${verb} ${part}`;
  const face = kind === "mute" ? [dot(), part] : [verb[0]];
  const attributes = { class: name, title, "aria-label": title, "data-list": list };
  const onclick = () => togglePart(kind, index);
  return Object.assign(html("button", attributes, ...face), { onclick });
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

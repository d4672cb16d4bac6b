// The volume, and each part's level.

import { command } from "./daemon.js";
import { byId, html, setText } from "./dom.js";
import { percent } from "./numbers.js";
import { attempt } from "./panels.js";
import { listParts, partSwitch } from "./parts.js";
import { isHeard, onCurrentChange, current } from "./current.js";

/** Those whose moves are on their way, and which an older status would pull back. */
const moving = new Set();

/** A slider and its number. One move is sent at a time, however fast the finger is. */
function fader(label, name, given) {
  const slider = html("input", { type: "range", min: 0, max: 200, step: 5, "aria-label": label });
  slider.oninput = async () => {
    if (moving.has(slider)) return;
    moving.add(slider);
    for (let sent; sent !== slider.valueAsNumber; ) {
      sent = slider.valueAsNumber;
      await attempt(slider, name, { ...given, percent: sent });
    }
    moving.delete(slider);
  };
  return [slider, html("output", { "aria-hidden": true })];
}

function showLevel(row, level) {
  const [slider, number] = [row.querySelector("input"), row.querySelector("output")];
  if (number.textContent !== percent(level) && !moving.has(slider)) slider.value = level;
  setText(number, percent(level));
}

function partRow(part, index) {
  const [mute, ...others] = ["mute", "solo", "feature"].map((k) => partSwitch(k, part, index));
  const level = fader(`Level of ${part}`, "level", { part });
  return html("div", { class: "fader" }, mute, ...level, ...others);
}

const uneven = () => current.status.parts.filter((part) => current.status.levels[part] !== 100);

byId("volume").append(...fader("Volume", "volume", {}));
listParts(byId("faders"), partRow, (row, part) => showLevel(row, current.status.levels[part]));
onCurrentChange(() => {
  const { volume, parts, featured } = current.status;
  const isEven = !uneven().length && !featured.length && parts.every(isHeard);
  showLevel(byId("volume"), volume);
  byId("faders").style.setProperty("--letters", Math.max(0, ...parts.map((part) => part.length)));
  setText(byId("mixed"), percent(volume));
  byId("mix").classList.toggle("changed", !isEven);
  byId("even").disabled = isEven;
});

byId("even").onclick = async ({ target }) => {
  command("unmute");
  command("feature", { parts: [] });
  for (const part of uneven()) await attempt(target, "level", { part, percent: 100 });
};

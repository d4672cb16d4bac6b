// Each part's colour, with its mute and solo.

import { command } from "./daemon.js";
import { byId, html } from "./dom.js";
import { isHeard, onCurrentChange, current } from "./current.js";
import { partColorName } from "./theme.js";

let shown = [];

export function toggleMute(index) {
  const { parts, muted } = current.status;
  if (index >= parts.length) return;
  command(muted.includes(parts[index]) ? "unmute" : "mute", { parts: [parts[index]] });
}

export function toggleSolo(index) {
  const { parts, soloed } = current.status;
  if (index >= parts.length) return;
  const wanted = (part, place) => soloed.includes(part) !== (place === index);
  command("solo", { parts: parts.filter(wanted) });
}

function chip(part, index) {
  const button = (kind, title, text) =>
    html("button", { class: kind, title, "aria-label": title }, text);
  const [mute, solo] = [button("name", `Mute ${part}`, part), button("solo", `Solo ${part}`, "S")];
  mute.onclick = () => toggleMute(index);
  solo.onclick = () => toggleSolo(index);
  const element = html("div", { class: "part" }, mute, solo);
  element.style.setProperty("--part", `var(${partColorName(index)})`);
  return { part, element, mute, solo };
}

onCurrentChange(() => {
  const { parts, muted, soloed } = current.status;
  if (parts.length !== shown.length || shown.some(({ part }, index) => part !== parts[index])) {
    shown = parts.map(chip);
    byId("parts").replaceChildren(...shown.map(({ element }) => element));
  }
  for (const { part, element, mute, solo } of shown) {
    element.classList.toggle("silent", !isHeard(part));
    mute.setAttribute("aria-pressed", muted.includes(part));
    solo.setAttribute("aria-pressed", soloed.includes(part));
  }
});

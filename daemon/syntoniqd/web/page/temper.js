// Playing the score and the keys in another tuning.

import { byId, setOptions, setText } from "./dom.js";
import { attempt } from "./panels.js";
import { onCurrentChange, current } from "./current.js";

const choice = byId("temper-scale");

async function temper(scale) {
  await attempt(choice, "temper", { scale });
  show(); // the choice may have been refused
}

function show() {
  const name = current.status.temper ?? null;
  const scale = name === "pure" ? null : name;
  const scales = new Set([...(current.playing?.scaleNames ?? []), ...(scale ? [scale] : [])]);
  setOptions(choice, [["", "As written"], ...[...scales].map((each) => [each, each])], scale ?? "");
  setText(byId("tempered"), name ?? "off");
  byId("temper").classList.toggle("changed", name !== null);
  byId("temper-off").setAttribute("aria-pressed", name === null);
  byId("temper-pure").setAttribute("aria-pressed", name === "pure");
}

onCurrentChange(show);
choice.onchange = () => temper(choice.value || "off");
byId("temper-off").onclick = () => temper("off");
byId("temper-pure").onclick = () => temper("pure");

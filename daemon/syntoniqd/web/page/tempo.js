// The tempo, the click and the count-in.

import { command, on } from "./daemon.js";
import { byId, setOptions, setText } from "./dom.js";
import { counted, percent } from "./numbers.js";
import { onCurrentChange, current } from "./current.js";

const COUNTS = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 12];

/** The clicks before this page's Play. */
export const countIn = () => Number(byId("count-in").value);

onCurrentChange(() => {
  const { tempo_percent: tempo, speed_up: speedUp, click } = current.status;
  const trend = speedUp && speedUp[1] !== tempo ? (speedUp[1] > tempo ? "↗" : "↘") : "";
  setText(byId("percent"), percent(tempo) + trend);
  byId("percent").parentElement.classList.toggle("changed", tempo !== 100);
  byId("click").setAttribute("aria-pressed", click);
});
on("position", ({ bpm }) => setText(byId("bpm"), bpm ? `${Math.round(bpm)} bpm` : ""));

const counts = COUNTS.map((count) => [`${count}`, count ? counted(count, "beat") : "None"]);
setOptions(byId("count-in"), counts, localStorage.countIn ?? "0");
byId("count-in").onchange = ({ target }) => (localStorage.countIn = target.value);
byId("slower").onclick = byId("slow-down").onclick = () => command("tempo", { step: -1 });
byId("faster").onclick = byId("hurry").onclick = () => command("tempo", { step: 1 });
byId("tempo").onclick = () => command("tempo", { percent: 100 });
byId("click").onclick = () => command("click", { toggle: true });

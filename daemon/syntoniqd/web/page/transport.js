// Playing, the place in the score, and the choice of score.

import { command, on } from "./daemon.js";
import { byId, setOptions, setText } from "./dom.js";
import { HAIR } from "./numbers.js";
import { onCurrentChange, current } from "./current.js";
import { countIn } from "./tempo.js";

export let shownBeat = 0;

export const play = () => command("play", { count_in: countIn() });

const placeOf = (beat) => `beat:${+beat.toFixed(9)}`;

export const goToBeat = (beat, now) => command("goto", { mark: placeOf(beat), now });

export const holdAt = (beat) => command("hold", { mark: placeOf(beat) });

export function goTo(section, now = false) {
  if (section.label === null) goToBeat(0, now);
  else command("goto", { mark: section.label, now });
}

export function showBeat(beat) {
  shownBeat = beat;
  const { sections, beats } = current.playing;
  const within = Math.min(beat, beats - 2 * HAIR);
  const bar = current.playing.barAt(within);
  const count = Math.floor(within - (bar?.downbeat ?? 0) + HAIR) + 1;
  const { count_in: clicks } = current.status;
  const place = bar ? `bar ${bar.number} · beat ${count}` : `beat ${count}`;
  setText(byId("mark"), sections.all[sections.indexAt(beat)].labels.at(-1) ?? "");
  setText(byId("count"), clicks ? `count-in: ${clicks}` : place);
}

function showScores() {
  const { score, armed_score: next, scores, pinned } = current.status;
  const options = scores.map((name) => [name, name]);
  if (!scores.includes(score)) options.unshift([score ?? "", score ?? "No score"]);
  if (pinned) options.push(["", "Whichever is saved next"]);
  setOptions(byId("score"), options, next ?? score ?? "");
  document.title = score ? `${score} · syntoniqd` : "syntoniqd";
}

onCurrentChange(() => {
  const { state, version, holding } = current.status;
  byId("play").setAttribute("aria-label", state === "playing" ? "Pause" : "Play");
  for (const id of ["play", "stop", "pitches", "hold", "previous-chord", "next-chord"]) {
    byId(id).disabled = version === null;
  }
  byId("hold").setAttribute("aria-pressed", holding);
  if (version === null) for (const id of ["mark", "count"]) setText(byId(id), "");
  showScores();
});
on("notice", () => current.status && showScores()); // a choice may have been refused

byId("play").onclick = () => command("play", { toggle: true, count_in: countIn() });
byId("stop").onclick = () => command("stop");
byId("pitches").onclick = () => command("pitches");
byId("hold").onclick = () => command("hold", { toggle: true });
byId("previous-chord").onclick = () => command("hold", { previous: true });
byId("next-chord").onclick = () => command("hold", { next: true });
byId("score").onchange = ({ target }) => command("use", { file: target.value || null });

// The top bar: playing, the place in the score, the choice of score, the loop and the tempo.

import { command, on } from "./daemon.js";
import { byId, setOptions, setText } from "./dom.js";
import { HAIR, clamp } from "./numbers.js";
import { WHOLE_PIECE } from "./sections.js";
import { onCurrentChange, current } from "./current.js";

const TEMPO_STEP = 5;
let shownBeat = 0;
let lastLoop = WHOLE_PIECE;

export function goTo(section, now = false) {
  if (section.label !== null) return command("goto", { mark: section.label, now });
  // The top has no name to go to, but stopping rewinds.
  if (current.status.loop_beats?.[0] > 0) command("loop", { range: WHOLE_PIECE });
  command("stop");
  if (current.status.state === "playing") command("play");
}

/** To the next or previous mark that has a name, counting from any jump that is waiting. */
export function stepMark(way) {
  if (!current.playing) return;
  const { sections } = current.playing;
  const here = sections.firstOf.get(current.status.pending.goto) ?? sections.indexAt(shownBeat);
  const named = sections.playable.filter((section) => !section.isCopy);
  const { beat } = sections.all[here];
  const target = way > 0 ? named.find((s) => s.beat > beat) : named.findLast((s) => s.beat < beat);
  goTo(target ?? named[0]);
}

export function loopSection() {
  if (!current.playing) return;
  const { sections } = current.playing;
  const here = sections.indexAt(shownBeat);
  command("loop", { range: sections.loopOver(here, here).range });
}

export function showBeat(beat) {
  shownBeat = beat;
  const { sections, beats } = current.playing;
  const within = Math.min(beat, beats - 2 * HAIR);
  const bar = current.playing.barAt(within);
  const count = Math.floor(within - (bar?.start ?? 0) + HAIR) + 1;
  setText(byId("mark"), sections.all[sections.indexAt(beat)].labels.at(-1) ?? "");
  setText(byId("count"), bar ? `bar ${bar.number} · beat ${count}` : `beat ${count}`);
}

function changeTempo(step) {
  const { tempo_percent: percent, tempo_limits: [, fastest] } = current.status;
  command("tempo", { percent: clamp(percent + step, TEMPO_STEP, fastest) });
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
  const { state, version, loop, pending, tempo_percent: percent, click } = current.status;
  lastLoop = loop ?? lastLoop;
  byId("play").setAttribute("aria-label", state === "playing" ? "Pause" : "Play");
  for (const id of ["play", "stop", "loop"]) byId(id).disabled = version === null;
  byId("loop-all").disabled = version === null || loop === WHOLE_PIECE;
  byId("loop").setAttribute("aria-pressed", loop !== null);
  const range = loop === null || loop === WHOLE_PIECE ? "" : ` ${loop}`;
  setText(byId("range"), range);
  byId("loop").classList.toggle("awaited", pending.loop !== null);
  setText(byId("percent"), `${+percent.toFixed(1)}%`);
  byId("click").setAttribute("aria-pressed", click);
  if (version === null) for (const id of ["mark", "count"]) setText(byId(id), "");
  showScores();
});
on("position", ({ bpm }) => setText(byId("bpm"), bpm ? `${Math.round(bpm)} bpm` : ""));
on("notice", () => current.status && showScores()); // a choice may have been refused

byId("play").onclick = () => command(current.status.state === "playing" ? "pause" : "play");
byId("stop").onclick = () => command("stop");
byId("loop").onclick = () =>
  command("loop", { range: current.status.loop === null ? lastLoop : null });
byId("loop-all").onclick = () => command("loop", { range: WHOLE_PIECE });
byId("slower").onclick = () => changeTempo(-TEMPO_STEP);
byId("faster").onclick = () => changeTempo(TEMPO_STEP);
byId("tempo").onclick = () => command("tempo", { percent: 100 });
byId("click").onclick = () => command("click", { on: !current.status.click });
byId("score").onchange = ({ target }) => command("use", { file: target.value || null });

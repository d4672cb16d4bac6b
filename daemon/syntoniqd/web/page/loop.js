// The loop: on and off, by bars, and speeding up.

import { command } from "./daemon.js";
import { byId, setText } from "./dom.js";
import { HAIR } from "./numbers.js";
import { attempt, onSubmit, openPanel } from "./panels.js";
import { WHOLE_PIECE } from "./sections.js";
import { onCurrentChange, current } from "./current.js";
import { play, shownBeat } from "./transport.js";

let lastLoop = WHOLE_PIECE;

function loopAtBoundary(range) {
  command("loop", { range });
  openPanel()?.hidePopover();
}

/** From its first note, after any count-in. */
async function loopAfresh(form, given) {
  const wasPlaying = current.status.state === "playing";
  if ((await attempt(form, "loop", { ...given, now: true })).refusal) return;
  command("stop");
  if (wasPlaying) play();
  openPanel()?.hidePopover();
}

function rangeText(loop) {
  if (loop === null) return "no loop";
  if (loop === WHOLE_PIECE) return "all";
  // As page numbers are shortened: 45020–23.
  return loop.replace(/^@(\d{2,})(\d\d)-@?\1(\d\d)$/, "$1$2–$3").replace(/^@(\d+)-@?(\d+)$/, "$1–$2");
}

/** The bars of the loop, or else the one that the playhead is in. */
function suggestBars() {
  const { playing, status } = current;
  const looped = status.loop !== WHOLE_PIECE && status.loop_beats?.[1] < Infinity && status.loop_beats;
  const beats = looped ? [looped[0], looped[1] - 1000 * HAIR] : [shownBeat, shownBeat];
  const [first, last] = beats.map((beat) => playing?.barAt(beat)?.number ?? "");
  byId("first-bar").value = first;
  byId("last-bar").value = looped ? last : "";
}

onCurrentChange(() => {
  const { version, loop, pending, speed_up: speedUp } = current.status;
  lastLoop = loop ?? lastLoop;
  for (const id of ["loop", "bars"]) byId(id).disabled = version === null;
  byId("loop-all").disabled = version === null || loop === WHOLE_PIECE;
  byId("loop").setAttribute("aria-pressed", loop !== null);
  setText(byId("range"), rangeText(loop));
  byId("range").title = rangeText(loop);
  byId("bars").classList.toggle("changed", loop !== null && loop !== WHOLE_PIECE);
  byId("bars").classList.toggle("awaited", pending.loop !== null);
  byId("speeding").setAttribute("aria-pressed", speedUp !== null);
});

byId("loop").onclick = () => loopAtBoundary(current.status.loop === null ? lastLoop : null);
byId("loop-all").onclick = () => loopAtBoundary(WHOLE_PIECE);
byId("loop-section").onclick = () => {
  if (!current.playing) return;
  const { sections } = current.playing;
  const here = sections.indexAt(shownBeat);
  loopAtBoundary(sections.loopOver(here, here).range);
};
byId("bars-panel").addEventListener("beforetoggle", suggestBars);
for (const input of byId("bars-panel").querySelectorAll("input")) {
  input.onfocus = () => input.select();
}
onSubmit(byId("by-bars"), async ({ target, submitter }) => {
  const [first, last] = ["first-bar", "last-bar"].map((id) => byId(id).valueAsNumber);
  if (submitter !== byId("go-to-bar")) {
    loopAfresh(target, { range: `@${first}-${Number.isNaN(last) ? first : last}` });
  } else if (!(await attempt(target, "goto", { mark: `@${first}`, now: true })).refusal) {
    openPanel()?.hidePopover();
  }
});
onSubmit(byId("speed-up"), ({ target }) => {
  const { loop, speed_up: speedUp, tempo_percent: percent } = current.status;
  if (speedUp) return command("tempo", { percent }); // setting the tempo ends it
  const steps = [...target.querySelectorAll("input")].map((input) => input.valueAsNumber);
  loopAfresh(target, { range: loop ?? lastLoop, speed_up: steps });
});

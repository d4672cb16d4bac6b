// Moving the score and the keys, by semitones or by any interval.

import { byId, setText } from "./dom.js";
import { attempt, onSubmit } from "./panels.js";
import { onCurrentChange, current } from "./current.js";

const SEMITONE = 100;
let shown = null;

const transpose = (interval) => attempt(byId("interval"), "transpose", { interval });

/** To the next whole number of semitones that way. */
function step(way) {
  const semitones = +(current.status.transpose_cents / SEMITONE).toFixed(4);
  transpose(`${(Math.floor(semitones * way) + 1) * way * SEMITONE}c`);
}

onCurrentChange(() => {
  const { transpose: interval, transpose_cents: cents } = current.status;
  const size = `${cents < 0 ? "−" : "+"}${Math.abs(cents).toFixed(Math.abs(cents) < 10 ? 1 : 0)}¢`;
  setText(byId("moved"), interval === null ? "0¢" : size);
  byId("key").classList.toggle("changed", interval !== null);
  if (interval !== shown) byId("interval").value = (shown = interval) ?? "";
});

byId("flatter").onclick = () => step(-1);
byId("sharper").onclick = () => step(1);
byId("as-written").onclick = () => transpose("1");
onSubmit(byId("by-interval"), () => transpose(byId("interval").value));

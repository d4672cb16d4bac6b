// Moving the score and the keys, by semitones or by any interval.

import { byId, setText } from "./dom.js";
import { attempt, onSubmit } from "./panels.js";
import { onCurrentChange, current } from "./current.js";

let shown = null;

const transpose = (given) => attempt(byId("interval"), "transpose", given);

onCurrentChange(() => {
  const { transpose: interval, transpose_cents: cents } = current.status;
  const size = `${cents < 0 ? "−" : "+"}${Math.abs(cents).toFixed(Math.abs(cents) < 10 ? 1 : 0)}¢`;
  setText(byId("moved"), interval === null ? "0¢" : size);
  byId("key").classList.toggle("changed", interval !== null);
  if (interval !== shown) byId("interval").value = (shown = interval) ?? "";
});

byId("flatter").onclick = () => transpose({ step: -1 });
byId("sharper").onclick = () => transpose({ step: 1 });
byId("as-written").onclick = () => transpose({ interval: "1" });
onSubmit(byId("by-interval"), () => transpose({ interval: byId("interval").value }));

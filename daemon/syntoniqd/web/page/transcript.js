// The last notes played, which the daemon writes as Syntoniq text.

import { copy } from "./clipboard.js";
import { on, send } from "./daemon.js";
import { byId, html } from "./dom.js";

const text = byId("transcript");

function show({ blocks }) {
  const written = ([tuning, lines], index) => [
    html("small", {}, `${index ? "\n" : ""}${tuning}\n`),
    lines,
  ];
  text.replaceChildren(...blocks.flatMap(written));
  text.parentElement.scrollTop = text.parentElement.scrollHeight;
  byId("copy").disabled = byId("clear").disabled = !blocks.length;
}

on("transcript", show);
byId("clear").onclick = () => {
  show({ blocks: [] });
  send("clear");
};
byId("copy").onclick = () => copy(text, "the last notes");

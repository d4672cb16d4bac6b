// What the daemon has to say, and whether it is there and can be heard.

import { on } from "./daemon.js";
import { byId, html } from "./dom.js";

const SHOWN_MS = 10000;
const IS_SHARED = location.pathname.lastIndexOf("/") > 0;
let timer;

export function notify({ level, text }) {
  Object.assign(byId("notice"), { textContent: text, title: text, className: level });
  clearTimeout(timer);
  timer = setTimeout(() => byId("notice").replaceChildren(), SHOWN_MS);
}

function setOffline(offline) {
  byId(IS_SHARED ? "unshared" : "offline").hidden = !offline;
  document.body.classList.toggle("offline", offline);
  for (const area of document.querySelectorAll(".live")) area.inert = offline;
}

on("notice", notify);
on("open", () => setOffline(false));
on("close", () => setOffline(true));
on("status", ({ silence, shared }) => {
  byId("shared").hidden = !shared;
  Object.assign(byId("silence"), { hidden: !silence, title: silence ?? "" });
  byId("silence").replaceChildren(html("b", {}, "No sound. "), silence ?? "");
});

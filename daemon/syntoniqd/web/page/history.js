// The versions that were saved, to hear, compare and restore.

import { ask, on } from "./daemon.js";
import { byId, html, setText } from "./dom.js";
import { notify } from "./notices.js";
import { attempt, openPanel } from "./panels.js";
import { onCurrentChange, current } from "./current.js";

const WHEN = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "medium" });
const [panel, list] = [byId("history-panel"), byId("versions")];
/** By version. They are kept, so that a new one takes the focus from none. */
let rows = new Map();
let onStage = "";

async function act(name, version) {
  const { result } = await attempt(panel, name, { version });
  if (result?.written.length === 0) {
    notify({ level: "info", text: `the files hold version ${version} already` });
  }
}

function row({ version, time, score, summary }) {
  const buttons = ["Hear", "Compare", "Restore"].map((verb) => {
    const button = html("button", { "aria-label": `${verb} version ${version}` }, verb);
    button.onclick = () => act(verb.toLowerCase(), version);
    return button;
  });
  const date = new Date(time); // 0 for one that cannot be read
  const where = html("small", {}, +date ? `${score} · ${WHEN.format(date)}` : "");
  const text = html("p", {}, html("b", {}, version), ` · ${summary}`, where);
  return html("li", {}, text, html("div", { class: "group" }, ...buttons));
}

async function refresh() {
  if (openPanel() !== panel) return;
  const { result: entries, refusal: text } = await ask("command", "history", {});
  if (!entries) return notify({ level: "warning", text });
  const kept = new Map(entries.map((one) => [one.version, rows.get(one.version) ?? row(one)]));
  for (const [version, old] of rows) if (!kept.has(version)) old.remove();
  let older = null;
  for (const element of kept.values()) {
    if (!element.isConnected) list.insertBefore(element, older);
    older = element;
  }
  rows = kept;
  showHeard();
}

function showHeard() {
  const { version: playing, hearing } = current.status;
  for (const [version, element] of rows) {
    const [hear, compare] = element.querySelectorAll("button");
    element.setAttribute("aria-current", version === playing);
    hear.setAttribute("aria-pressed", hearing.length === 1 && hearing[0] === version);
    compare.setAttribute("aria-pressed", hearing.length === 2 && hearing.includes(version));
  }
  // Wherever the panel is, it must be plain that the file is not what sounds.
  setText(byId("history"), hearing.length ? `Hearing ${playing}` : "Versions");
  byId("history").classList.toggle("changed", hearing.length > 0);
  byId("latest").disabled = !hearing.length;
}

onCurrentChange(() => {
  const { version, armed, hearing } = current.status;
  const now = JSON.stringify([version, armed, hearing]);
  if (now === onStage) return;
  onStage = now;
  showHeard();
  refresh();
});
on("notice", refresh); // a version is kept a moment after it is armed
on("close", () => {
  rows.clear(); // the next daemon may have another project
  list.replaceChildren();
});
panel.addEventListener("toggle", refresh);
byId("latest").onclick = () => act("hear", null);

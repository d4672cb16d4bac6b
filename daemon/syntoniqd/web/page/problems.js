// Errors and warnings, with their source lines.

import { on } from "./daemon.js";
import { byId, html, setText } from "./dom.js";
import { counted } from "./numbers.js";

let problems = { errors: 0, warnings: 0, shown: [] };
let hasVersion = false;

function showHeading() {
  const { errors, warnings, shown } = problems;
  const counts = [errors && counted(errors, "error"), warnings && counted(warnings, "warning")];
  const sentences = [
    counts.filter(Boolean).join(" and "),
    shown.length < errors + warnings && `The first ${shown.length} are shown`,
    errors && hasVersion && "The last good version goes on",
  ];
  setText(byId("problem-count"), `${sentences.filter(Boolean).join(". ")}.`);
}

const item = ({ severity, where, message, excerpt }) =>
  html("li", { class: severity }, html("code", {}, where), " ", message, html("pre", {}, excerpt));

on("problems", (message) => {
  problems = message;
  byId("problems").hidden = !problems.shown.length;
  byId("problems").classList.toggle("error", problems.errors > 0);
  byId("problem-list").replaceChildren(...problems.shown.map(item));
  showHeading();
});
on("status", ({ version }) => {
  hasVersion = version !== null;
  showHeading();
});

// Writing the last phrase into the score. One that cannot go there is shown, so it is not lost.

import { copy } from "./clipboard.js";
import { ask } from "./daemon.js";
import { byId } from "./dom.js";
import { notify } from "./notices.js";

let isAsking = false;

byId("capture").onclick = async () => {
  if (isAsking) return;
  isAsking = true;
  const { result, refusal } = await ask("command", "capture", { write: true });
  isAsking = false;
  if (refusal) return notify({ level: "warning", text: refusal });
  if (result.written) return;
  byId("why-not").textContent = result.refused;
  byId("phrase-text").textContent = result.text;
  byId("phrase").showModal();
};
byId("copy-phrase").onclick = () => copy(byId("phrase-text"), "the phrase");

// Copying an element's text.

import { notify } from "./notices.js";

export async function copy(element, what) {
  try {
    await navigator.clipboard.writeText(element.textContent);
  } catch {
    // A shared page is no secure context, and has only the older way.
    getSelection().selectAllChildren(element);
    if (!document.execCommand("copy")) {
      return notify({ level: "warning", text: "the browser will not copy; select the text" });
    }
  }
  notify({ level: "info", text: `copied ${what}` });
}

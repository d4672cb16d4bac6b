// The panels that open over the roll. Each shows the refusals of what it asks for.

import { ask, on } from "./daemon.js";
import { html } from "./dom.js";

const header = document.querySelector("header");

export const openPanel = () => document.querySelector(":popover-open");

/** A command on behalf of an element in a panel. Returns the reply. */
export async function attempt(element, name, given) {
  const panel = element.closest("[popover]");
  const { result, refusal } = await ask("command", name, given);
  panel.querySelector(".refusal")?.remove();
  if (refusal) panel.append(html("p", { class: "refusal", role: "alert" }, refusal));
  return { result, refusal };
}

export function onSubmit(form, action) {
  form.onsubmit = (event) => {
    event.preventDefault();
    action(event);
  };
}

for (const opener of document.querySelectorAll("[popovertarget]")) {
  const panel = opener.popoverTargetElement;
  panel.addEventListener("beforetoggle", ({ newState }) => {
    opener.classList.toggle("open", newState === "open");
    panel.style.setProperty("--below", `${Math.max(header.getBoundingClientRect().bottom, 8)}px`);
    panel.querySelector(".refusal")?.remove();
  });
}
on("close", () => openPanel()?.hidePopover());

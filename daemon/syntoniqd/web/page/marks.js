// The row of marks: click one to go there, or drag across some to loop them. It reaches further
// than the roll does, over the whole piece if that can be read.

import { command } from "./daemon.js";
import { byId, html } from "./dom.js";
import { notify } from "./notices.js";
import { HAIR, clamp } from "./numbers.js";
import { current } from "./current.js";
import { goTo } from "./transport.js";
import { View } from "./view.js";

const SECTION_PX = 70;
const MOST_PAGES = 8;
const DRAG_PX = 10;
const EDGE_PX = 24;

function stretch({ style }, left, right) {
  style.left = `${Math.round(left)}px`;
  style.width = `${Math.max(0, Math.round(right - left))}px`;
}

export class Marks {
  #row = byId("marks");
  #buttons = new Map();
  #reach = new View();
  #drag = null;

  /** `follow` brings the roll back to the playhead. */
  constructor(view, redraw, follow) {
    Object.assign(this, { view, redraw, follow });
    const row = this.#row;
    row.onpointerdown = (event) => this.#grab(event);
    row.onpointermove = (event) => this.#pull(event);
    row.onpointerup = (event) => this.#drop(event);
    row.onlostpointercapture = () => {
      this.#drag = null;
      redraw();
    };
  }

  get isHeld() {
    return this.#drag !== null;
  }

  /** The sections that a drag would loop if it ended now. */
  get chosen() {
    if (!this.#drag?.moved || !current.playing) return null;
    const { sections } = current.playing;
    const ends = [this.#drag.section.beat, this.#reach.beatAt(this.#drag.x)];
    return sections.loopOver(...ends.map((beat) => sections.indexAt(beat)));
  }

  /** A drag that reaches an edge moves the roll on. */
  scroll(ms) {
    if (!this.#drag?.moved) return;
    const { x } = this.#drag;
    const way = (x > this.view.width - EDGE_PX) - (x < EDGE_PX);
    if (way) this.view.move((way * ms * 0.6 * this.#reach.span) / this.view.span, 0);
  }

  /** Only the marks that the row reaches have buttons. */
  show({ sections, beats }, loop) {
    this.#frame(sections, beats);
    const [{ chosen }, { pending, takeover }] = [this, current.status];
    const buttons = new Map();
    for (const { section, index, left, right } of sections.spread(this.#reach)) {
      const button = this.#buttons.get(section) ?? this.#button(section);
      stretch(button, Math.max(left, 0), Math.min(right, this.view.width) - 2);
      const classes = {
        top: section.label === null,
        copy: section.isCopy,
        cut: left < -1,
        looped: loop && section.beat > loop[0] - HAIR && section.end < loop[1] + HAIR,
        awaited: sections.firstOf.get(pending.goto) === index,
        takeover: takeover && Math.abs(takeover.beat - section.beat) < HAIR,
        chosen: chosen && index >= chosen.first && index <= chosen.last,
      };
      button.className = Object.keys(classes).filter((name) => classes[name]).join(" ");
      buttons.set(section, button);
    }
    const row = [...buttons.values()];
    if (row.length !== this.#buttons.size || row.some((button) => !button.isConnected)) {
      this.#row.replaceChildren(...row);
    }
    this.#buttons = buttons;
  }

  showBeat(beat) {
    byId("here").style.transform = `translateX(${this.#reach.x(beat)}px)`;
  }

  /** As many sections as can be read, sliding so as always to include what the roll shows. */
  #frame(sections, beats) {
    const [{ view }, reach] = [this, this.#reach];
    const readable = (beats / sections.playable.length) * (view.width / SECTION_PX);
    const span = clamp(readable, view.span, Math.min(beats, view.span * MOST_PAGES));
    const start = span < beats ? (view.start * (beats - span)) / (beats - view.span) : 0;
    Object.assign(reach, { width: view.width, start, span });
    byId("window").hidden = span <= view.span;
    stretch(byId("window"), reach.x(view.start), reach.x(view.end));
  }

  #button(section) {
    const text = section.labels.join(" · ") || "top";
    const title = section.isCopy ? `${text}, repeated` : text;
    const button = html("button", { title, "aria-label": `Go to ${title}` }, text);
    // A pointer's clicks come through the row, which holds it; these are the keyboard's.
    button.onclick = (event) => event.detail || this.#goTo(section, event);
    return button;
  }

  #goTo(section, { shiftKey }) {
    goTo(section, shiftKey);
    this.follow();
  }

  #xOf(event) {
    return event.clientX - this.#row.getBoundingClientRect().left;
  }

  #grab(event) {
    const [section] = [...this.#buttons].find(([, button]) => button === event.target) ?? [];
    if (!section || event.button || this.#drag) return;
    this.#row.setPointerCapture(event.pointerId);
    const x = this.#xOf(event);
    this.#drag = { pointer: event.pointerId, section, from: x, x, moved: false };
  }

  #pull(event) {
    if (this.#drag?.pointer !== event.pointerId) return;
    this.#drag.x = this.#xOf(event);
    this.#drag.moved ||= Math.abs(this.#drag.x - this.#drag.from) > DRAG_PX;
    this.redraw();
  }

  #drop(event) {
    if (this.#drag?.pointer !== event.pointerId) return;
    const { chosen } = this;
    if (!chosen) this.#goTo(this.#drag.section, event);
    else if (chosen.range !== null) command("loop", { range: chosen.range, now: event.shiftKey });
    else notify({ level: "warning", text: "that range reads the same as another mark's label" });
  }
}

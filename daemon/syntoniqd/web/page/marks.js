// The row of marks: click one to go there, or drag across some to loop them. It is a list and no
// ruler, so that it can reach further than the roll does.

import { command } from "./daemon.js";
import { byId, html } from "./dom.js";
import { notify } from "./notices.js";
import { HAIR, clamp } from "./numbers.js";
import { current } from "./current.js";
import { goTo } from "./transport.js";

const BUTTON_PX = 88;
const ARROWS_PX = 98;
const DRAG_PX = 10;
const SCROLL_MS = 300;

export class Marks {
  #row = byId("marks");
  #buttons = new Map();
  /** Indexes of sections: the first that has a button, and the one with the playhead. */
  #first = 0;
  #here = null;
  #room = 1;
  #loop = null;
  #drag = null;

  /** `follow` brings the roll back to the playhead. */
  constructor(follow) {
    this.follow = follow;
    const row = this.#row;
    row.onpointerdown = (event) => this.#grab(event);
    row.onpointermove = (event) => this.#pull(event);
    row.onpointerup = (event) => this.#drop(event);
    row.onlostpointercapture = () => {
      clearInterval(this.#drag?.scrolling);
      this.#drag = null;
      this.#draw();
    };
    byId("earlier").onclick = () => this.#turn(-Math.max(1, this.#room - 1));
    byId("later").onclick = () => this.#turn(Math.max(1, this.#room - 1));
  }

  show(loop) {
    const [count, width] = [current.playing.sections.playable.length, byId("sections").clientWidth];
    const fits = count * BUTTON_PX <= width;
    const room = fits ? count : Math.max(1, Math.floor((width - ARROWS_PX) / BUTTON_PX));
    if (room !== this.#room) this.#here = null;
    [this.#room, this.#loop] = [room, loop];
    byId("earlier").hidden = byId("later").hidden = fits;
    this.#draw();
  }

  /** The row turns so as to show the playhead's section, and the next. */
  showBeat(beat) {
    const here = current.playing.sections.indexAt(beat);
    if (here === this.#here) return;
    this.#here = here;
    const isShown = here >= this.#first && here + 1 < this.#first + this.#room;
    if (!isShown && !this.#drag) this.#first = here - (this.#room > 2);
    this.#draw();
  }

  /** The sections that a drag would loop if it ended now. */
  get #chosen() {
    if (!this.#drag?.moved || !current.playing) return null;
    const { sections } = current.playing;
    const begun = (button) => button.getBoundingClientRect().left <= this.#drag.x;
    const under = this.#first + Math.max(0, [...this.#buttons.values()].findLastIndex(begun));
    return sections.loopOver(sections.indexAt(this.#drag.section.beat), under);
  }

  #turn(sections) {
    this.#first += sections;
    this.#draw();
  }

  #draw() {
    if (!current.playing) return;
    const { playable, firstOf } = current.playing.sections;
    const last = Math.max(0, playable.length - this.#room);
    this.#first = clamp(this.#first, 0, last);
    byId("earlier").disabled = this.#first === 0;
    byId("later").disabled = this.#first === last;
    const shown = playable.slice(this.#first, this.#first + this.#room);
    if (shown.length !== this.#buttons.size || shown.some((one) => !this.#buttons.has(one))) {
      this.#buttons = new Map(shown.map((section) => [section, this.#button(section)]));
      this.#row.replaceChildren(...this.#buttons.values());
    }
    const [chosen, loop, { pending, takeover }] = [this.#chosen, this.#loop, current.status];
    shown.forEach((section, place) => {
      const index = this.#first + place;
      const classes = {
        top: section.label === null,
        copy: section.isCopy,
        here: index === this.#here,
        looped: loop && section.beat > loop[0] - HAIR && section.end < loop[1] + HAIR,
        awaited: firstOf.get(pending.goto) === index,
        takeover: takeover && Math.abs(takeover.beat - section.beat) < HAIR,
        chosen: chosen && index >= chosen.first && index <= chosen.last,
      };
      const names = Object.keys(classes).filter((name) => classes[name]);
      this.#buttons.get(section).className = names.join(" ");
    });
  }

  #button(section) {
    const text = section.labels.join(" · ") || "top";
    const title = section.isCopy ? `${text}, repeated` : text;
    const button = html("button", { title, "aria-label": `Go to ${title}` }, text);
    const bar = current.playing.barAt(section.beat);
    if (bar) button.dataset.bar = bar.number;
    // A pointer's clicks come through the row, which holds it; these are the keyboard's.
    button.onclick = (event) => event.detail || this.#goTo(section, event);
    return button;
  }

  #goTo(section, { shiftKey }) {
    goTo(section, shiftKey);
    this.follow();
  }

  #grab({ target, button, pointerId: pointer, clientX: x }) {
    const [section] = [...this.#buttons].find(([, own]) => own === target) ?? [];
    if (!section || button || this.#drag) return;
    this.#row.setPointerCapture(pointer);
    const scrolling = setInterval(() => this.#scroll(), SCROLL_MS);
    this.#drag = { pointer, section, from: x, x, moved: false, scrolling };
  }

  /** A drag that passes an end of the row moves it on. */
  #scroll() {
    const [{ x }, { left, right }] = [this.#drag, this.#row.getBoundingClientRect()];
    if (x < left || x > right) this.#turn(x < left ? -1 : 1);
  }

  #pull({ pointerId, clientX }) {
    if (this.#drag?.pointer !== pointerId) return;
    this.#drag.x = clientX;
    this.#drag.moved ||= Math.abs(clientX - this.#drag.from) > DRAG_PX;
    this.#draw();
  }

  #drop(event) {
    if (this.#drag?.pointer !== event.pointerId) return;
    const chosen = this.#chosen;
    if (!chosen) this.#goTo(this.#drag.section, event);
    else if (chosen.range !== null) command("loop", { range: chosen.range, now: event.shiftKey });
    else notify({ level: "warning", text: "that range reads the same as another mark's label" });
  }
}

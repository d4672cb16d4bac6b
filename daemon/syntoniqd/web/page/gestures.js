// Moving, zooming and pointing at the roll by wheel, mouse and fingers.

import { openPanel } from "./panels.js";

const CLICK_PX = 8;
/** A finger that rests for longer is pointing at a note. */
const TAP_MS = 500;

/**
 * `changed` is told whether the user has moved away in time. `pointed` gets a place or null, and
 * `clicked` a place.
 */
export function steerByHand(paper, view, { changed, pointed, clicked }) {
  const pointers = new Map();
  /** The press that is still a click. */
  let press = null;
  const placeOf = ({ clientX, clientY }) => {
    const { left, top } = paper.getBoundingClientRect();
    return { x: clientX - left, y: clientY - top };
  };
  const move = (right, down) => {
    const before = view.start;
    view.move(right, down);
    changed(view.start !== before && Math.abs(right) > Math.abs(down));
  };

  function pinch(before, after, other) {
    // Fingers that are nearly in line say little about the other direction.
    const apart = (place, axis) => Math.max(Math.abs(place[axis] - other[axis]), 60);
    view.zoomTime(apart(after, "x") / apart(before, "x"), other.x);
    view.zoomPitch(apart(after, "y") / apart(before, "y"), other.y);
    changed(false);
  }

  paper.onpointerdown = (event) => {
    if (event.button) return;
    paper.setPointerCapture(event.pointerId);
    const place = placeOf(event);
    pointers.set(event.pointerId, place);
    // A click that closes a panel does no more.
    press = pointers.size > 1 || openPanel() ? null : { ...place, time: event.timeStamp };
    pointed(place);
  };
  paper.onpointermove = (event) => {
    const [before, after] = [pointers.get(event.pointerId), placeOf(event)];
    if (!before) return pointed(after);
    if (press && Math.hypot(after.x - press.x, after.y - press.y) < CLICK_PX) return;
    press = null;
    pointed(null);
    const other = [...pointers.values()].find((place) => place !== before);
    pointers.set(event.pointerId, after);
    if (other) pinch(before, after, other);
    else move(before.x - after.x, before.y - after.y);
  };
  paper.onpointerup = ({ pointerId, pointerType, timeStamp }) => {
    if (!press || !pointers.has(pointerId)) return;
    if (pointerType === "mouse" || timeStamp - press.time < TAP_MS) clicked(press);
  };
  paper.onpointerleave = ({ pointerType }) => pointerType === "touch" || pointed(null);
  paper.onlostpointercapture = (event) => pointers.delete(event.pointerId);

  function wheel(event) {
    event.preventDefault();
    const { deltaX, deltaY } = event;
    const [{ x, y }, factor] = [placeOf(event), Math.exp(-deltaY / 300)];
    if (event.altKey) view.zoomPitch(factor, y);
    else if (event.ctrlKey || event.metaKey) view.zoomTime(factor, x);
    else return event.shiftKey ? move(deltaX + deltaY, 0) : move(deltaX, deltaY);
    changed(false);
  }
  paper.addEventListener("wheel", wheel, { passive: false });
}

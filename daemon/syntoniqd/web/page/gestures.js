// Moving and zooming the roll by wheel, mouse and fingers.

/** `changed` is told whether the user has moved away in time. */
export function steerByHand(paper, view, changed) {
  const pointers = new Map();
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
    pointers.set(event.pointerId, placeOf(event));
  };
  paper.onpointermove = (event) => {
    const [before, after] = [pointers.get(event.pointerId), placeOf(event)];
    if (!before) return;
    const other = [...pointers.values()].find((place) => place !== before);
    pointers.set(event.pointerId, after);
    if (other) pinch(before, after, other);
    else move(before.x - after.x, before.y - after.y);
  };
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

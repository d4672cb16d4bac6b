// What an armed save will change. As in the music, places carry over by mark and not by beat,
// so bars inserted earlier change nothing later.

import { lastAtOrBefore } from "./numbers.js";

/** `leaving` and `coming` notes are placed on the old version's beats. */
export function changesBetween(old, fresh) {
  const anchors = sharedMarks(old, fresh);
  const places = (side) => anchors.map((anchor) => ({ anchor, beat: anchor[side] }));
  const unmatched = new Map();
  const oldPlaces = places("old");
  for (const note of old.notes) {
    const key = describe(note, old, oldPlaces[lastAtOrBefore(oldPlaces, note.beat)]);
    if (!unmatched.get(key)?.push(note)) unmatched.set(key, [note]);
  }
  const freshPlaces = places("fresh");
  const coming = [];
  let added = 0;
  for (const note of fresh.notes) {
    const index = lastAtOrBefore(freshPlaces, note.beat);
    if (unmatched.get(describe(note, fresh, freshPlaces[index]))?.pop()) continue;
    added++;
    const shift = anchors[index].old - anchors[index].fresh;
    const room = anchors[index + 1]?.old ?? Infinity;
    const [beat, end] = [note.beat + shift, Math.min(note.end + shift, room)];
    if (beat < end) coming.push({ ...note, beat, end, name: fresh.nameOf(note) });
  }
  const leaving = [...unmatched.values()].flat();
  return { leaving, coming, count: Math.max(added, leaving.length) };
}

/** The top of the piece, and each mark that both versions have in the same order. */
function sharedMarks(old, fresh) {
  const name = ({ label, occurrence }) => `${occurrence} ${label}`;
  const freshBeats = new Map(fresh.marks.map((mark) => [name(mark), mark.beat]));
  const anchors = [{ name: "", old: 0, fresh: 0 }];
  for (const mark of old.marks) {
    const beat = freshBeats.get(name(mark));
    const isInOrder = beat >= anchors.at(-1).fresh;
    if (isInOrder) anchors.push({ name: name(mark), old: mark.beat, fresh: beat });
  }
  return anchors;
}

function describe(note, score, { anchor, beat }) {
  const numbers = [note.beat - beat, note.end - beat, note.pitch, note.to, note.velocity];
  const rounded = numbers.map((number) => Math.round(number * 1e6));
  return `${anchor.name} ${score.parts[note.part]} ${note.struck} ${rounded}`;
}

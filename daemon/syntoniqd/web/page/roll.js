// The piano roll. While the page stands still, a frame moves only the playhead.

import { showScoreChord } from "./chord.js";
import { on } from "./daemon.js";
import { byId, setText } from "./dom.js";
import { steerByHand } from "./gestures.js";
import { Marks } from "./marks.js";
import { paintChanges, paintNoteNames, paintNotes, paintSounding, paintSour } from "./notes.js";
import { HAIR, clamp, counted } from "./numbers.js";
import { heardBeat, isMoving } from "./playhead.js";
import { chordAt, pointAt } from "./pointing.js";
import * as ruling from "./ruling.js";
import { WHOLE_PIECE } from "./sections.js";
import { isHeard, isLeftOut, onCurrentChange, current } from "./current.js";
import { goToBeat, holdAt, showBeat, shownBeat } from "./transport.js";
import { View } from "./view.js";

const ZOOM = 1.5;
const view = new View();
const marks = new Marks(() => setFollowing(true));
let versions = { playing: null, armed: null, changes: null };
let changedNotes = { leaving: [], coming: [] };
/** What the canvases show now. */
let painted = { start: null, notes: [], tuning: null, sounding: null };
let shownStart = 0;
let frameIsDue = false;
let lastFrame = 0;

function wake() {
  if (!frameIsDue) requestAnimationFrame(frame);
  frameIsDue = true;
}

function redraw() {
  painted.start = null;
  wake();
}

function frame(now) {
  frameIsDue = false;
  const [{ playing: score, status }, ms] = [current, Math.min(now - lastFrame, 50)];
  lastFrame = now;
  if (!score) return;
  const beat = Math.min(heardBeat(now), score.beats);
  if (view.following) view.follow(beat, status.loop_beats, ms);
  keepStretches(beat);
  if (status.takeover) setText(byId("armed"), armedText(status, beat));
  const heard = score.parts.map(isHeard);
  const leader = score.tunings.leader(score.parts.filter(isHeard));
  if (painted.start !== view.start) paintPage(score, heard, leader);
  showScale(score.tunings.at(clamp(beat, view.start, view.end), leader).tuning);
  const chord = score.notesBetween(beat, beat).filter((note) => heard[note.part]);
  const pitched = chord.filter((note) => !note.isDrum);
  showSounding(isMoving() ? chord : status.holding ? pitched : []);
  showScoreChord(pitched, beat);
  byId("playhead").style.transform = `translateX(${view.x(beat)}px)`;
  marks.showBeat(beat);
  showBeat(beat);
  if (isMoving() || (view.following && view.isTurning)) wake();
}

/** The armed version, if it is of the same endless score, and how much later its loops start. */
function nextLoops() {
  const { playing, armed } = current;
  const goesOn = playing.stretches && armed?.stretches && armed.path === playing.path;
  return goesOn ? [armed, armed.stretches.start - playing.stretches.start] : [null, 0];
}

/** Fetches the notes of an endless score that are in view, at the playhead, or soon to be. */
function keepStretches(beat) {
  const [{ playing, status }, [next, shift]] = [current, nextLoops()];
  if (!playing.stretches) return;
  const [top, ahead] = [status.loop_beats?.[0] ?? 0, Math.min(view.span, playing.stretches.beats)];
  const ranges = [[view.start, view.end], [beat, beat + ahead], [view.end, view.end + ahead]];
  if (status.loop_beats?.[1] < Infinity) ranges.push([top, top + ahead]);
  playing.stretches.keep(ranges, next, redraw);
  // The armed version may have shorter stretches, and then the view will be narrower too.
  const shifted = ([start, end]) => [start + shift, Math.min(end, start + next.stretches.widest) + shift];
  next?.stretches.keep(ranges.map(shifted), playing, redraw);
}

/** What a save changes, with what it changes in endless loops from where it takes over. */
function allChanges() {
  const [{ playing, status }, [next, shift]] = [current, nextLoops()];
  if (!next || !status.takeover) return changedNotes;
  const wraps = Math.abs(status.takeover.beat - status.loop_beats?.[1]) < HAIR;
  const isAffected = (note) => wraps || note.end > status.takeover.beat + HAIR;
  const coming = next.stretches.lackingIn(playing).map((note) => ({
    ...note, beat: note.beat - shift, end: note.end - shift, name: note.isDrum ? "" : next.nameOf(note),
  }));
  return {
    leaving: changedNotes.leaving.concat(playing.stretches.lackingIn(next).filter(isAffected)),
    coming: changedNotes.coming.concat(coming.filter(isAffected)),
  };
}

function showScale(tuning) {
  if (tuning === painted.tuning) return;
  painted.tuning = tuning;
  setText(byId("scale"), tuning.scale.name);
  ruling.paintNames(blank("names"), view, current.playing, tuning, painted.notes);
}

function showSounding(notes) {
  const before = painted.sounding;
  if (before?.length === notes.length && notes.every((note, n) => note === before[n])) return;
  painted.sounding = notes;
  paintSounding(blank("sounding"), view, notes);
}

function paintPage(score, heard, leader) {
  const [pen, ruler] = [blank("notes"), blank("ruler")];
  const { loop_beats: looped, takeover, featured } = current.status;
  const strength = (part, index) => (!heard[index] ? 0.2 : isLeftOut(part, featured) ? 0.5 : 1);
  const strengths = score.parts.map(strength);
  const notes = score.notesBetween(view.start, view.end);
  const loop = looped && (looped[0] > HAIR || looped[1] < score.beats - HAIR) ? looped : null;
  ruling.paintDegrees(pen, view, score, leader, notes);
  ruling.paintBars(pen, ruler, view, score);
  ruling.paintMarks(pen, ruler, view, score.sections);
  paintSour(pen, view, (score.stretches ?? score).sour);
  paintNotes(pen, view, notes, strengths);
  const named = notes.filter((note) => strengths[note.part] === 1 && !note.isDrum);
  // The distances are those of the key that is drawn, which a transposition leaves as written.
  const isMoved = current.status.transpose !== null;
  paintNoteNames(pen, view, named, (note) => score.labelsOf(note).slice(isMoved ? -1 : 0));
  // The lead-in of endless music is outside the loop, but is played all the same.
  if (loop) ruling.paintLoop(pen, view, loop, current.status.loop !== WHOLE_PIECE);
  paintChanges(pen, view, allChanges());
  if (takeover) ruling.paintTakeover(pen, view, takeover.beat);
  marks.show(loop);
  if (view.start !== shownStart) pointAt(view, null);
  shownStart = view.start;
  painted = { start: view.start, notes, tuning: null, sounding: null };
}

/** A canvas's pen, on a clean sheet at the screen's own resolution. */
function blank(id) {
  const canvas = byId(id);
  const width = Math.round(canvas.clientWidth * devicePixelRatio);
  const height = Math.round(canvas.clientHeight * devicePixelRatio);
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const pen = canvas.getContext("2d");
  pen.reset();
  pen.scale(devicePixelRatio, devicePixelRatio);
  return pen;
}

/** Makes room for the version that plays and for its save, with the same drum rows in both. */
function reframe(isNewPiece) {
  const { playing, armed } = versions;
  if (!playing) return;
  const next = armed?.path === playing.path ? armed : playing;
  playing.arrangeWith(next);
  next.arrangeWith(playing);
  view.frame(playing, isNewPiece);
}

/** The notes of the rows that the daemon names, all on the beats of the version that plays. */
function notesOf({ playing, armed, changes }) {
  if (!changes) return { leaving: [], coming: [] };
  const coming = changes.coming.flatMap(([shift, until, rows]) =>
    rows.map((row) => {
      const note = armed.rows[row];
      const end = Math.min(note.end + shift, until ?? Infinity);
      return { ...note, beat: note.beat + shift, end, name: note.isDrum ? "" : armed.nameOf(note) };
    }),
  );
  const leaving = changes.leaving.map((row) => playing.rows[row]);
  return { leaving, coming: coming.filter((note) => note.beat < note.end) };
}

function armedText(status, beat) {
  const { takeover, armed_score: next, score, loop_beats: loop } = status;
  const wraps = loop && Math.abs(takeover.beat - loop[1]) < HAIR;
  const unmarked = wraps ? "the loop's wrap" : `beat ${+(takeover.beat + 1).toFixed(2)}`;
  const what = status.armed_recalled ? `Version ${status.armed}` : next === score ? "The save" : next;
  const summary = versions.changes?.summary;
  const isCounted = status.endless && !wraps && !takeover.mark;
  const left = counted(Math.max(1, Math.ceil(takeover.beat - beat - HAIR)), "beat");
  const when = isCounted ? `in ${left}` : `at ${takeover.mark ?? unmarked}`;
  return `${what} takes over ${when}${summary ? `: ${summary}` : ""}`;
}

function setFollowing(following) {
  view.following = following;
  byId("follow").setAttribute("aria-pressed", following);
  redraw();
}

function zoomTime(factor) {
  const x = view.x(heardBeat(performance.now()));
  view.zoomTime(factor, x >= 0 && x <= view.width ? x : view.width / 2);
  redraw();
}

/** Where there are no bars, to the beat. */
function goToBar(x) {
  if (!current.playing) return;
  const beat = clamp(view.beatAt(x), 0, current.playing.beats - 2 * HAIR);
  goToBeat(current.playing.barAt(beat)?.start ?? Math.floor(beat), true);
}

onCurrentChange(() => {
  const { playing, armed, changes, status } = current;
  if (playing !== versions.playing || armed !== versions.armed || changes !== versions.changes) {
    const isNewPiece = playing?.path !== versions.playing?.path;
    versions = { playing, armed, changes };
    reframe(isNewPiece);
    changedNotes = notesOf(versions);
    pointAt(view, null);
    if (isNewPiece) setFollowing(true);
  }
  byId("empty").hidden = status.version !== null;
  byId("armed").hidden = !status.takeover;
  if (status.takeover) setText(byId("armed"), armedText(status, shownBeat));
  redraw();
});
on("position", wake);
addEventListener("themechange", redraw);
new ResizeObserver(([{ contentRect }]) => {
  Object.assign(view, { width: contentRect.width || 1, height: contentRect.height || 1 });
  reframe(false);
  redraw();
}).observe(byId("paper"));

steerByHand(byId("paper"), view, {
  changed(movedAway) {
    pointAt(view, null);
    setFollowing(view.following && !movedAway);
  },
  pointed: (place) => pointAt(view, place),
  clicked(place) {
    const beat = chordAt(view, place);
    if (beat === null) goToBar(place.x);
    else holdAt(beat);
  },
});
byId("ruler").onclick = ({ offsetX: x }) => goToBar(x);
byId("follow").onclick = () => setFollowing(!view.following);
byId("zoom-in").onclick = () => zoomTime(ZOOM);
byId("zoom-out").onclick = () => zoomTime(1 / ZOOM);
byId("zoom-pitch").onclick = () => {
  view.zoomPitch(ZOOM, view.height / 2);
  redraw();
};
byId("fit").onclick = () => {
  view.fit();
  redraw();
};

// The part of the score that is in view: beats across, and octaves upwards.

import { clamp } from "./numbers.js";

const SHORT_NOTE_PX = 16;
const ENDLESS_BEAT_PX = 56;
const TURN_MS = 110;
const LEAST_BEATS = 0.5;
const LEAST_OCTAVES = 0.1;

export class View {
  width = 1;
  height = 1;
  start = 0;
  span = 16;
  low = 8;
  high = 9;
  following = true;
  /** Where a page turn is heading. */
  #goal = 0;
  #beats = 16;
  /** The most beats that can be in view. */
  #widest = 16;
  #pitches = [8, 9];
  #zoomed = { time: false, pitch: false };

  x = (beat) => ((beat - this.start) / this.span) * this.width;
  y = (pitch) => ((this.high - pitch) / (this.high - this.low)) * this.height;
  beatAt = (x) => this.start + (x / this.width) * this.span;

  get end() {
    return this.start + this.span;
  }

  get isTurning() {
    return this.start !== this.#goal;
  }

  /** Make room for a score, keeping any zoom of the user's. */
  frame(score, isNewPiece) {
    if (isNewPiece) this.#zoomed = { time: false, pitch: false };
    const { low, high } = score;
    const margin = Math.max((high - low) * 0.09, (1 - (high - low)) / 2, 0.1);
    this.#pitches = [low - margin, high + margin];
    this.#beats = Math.max(score.beats, LEAST_BEATS);
    this.#widest = score.stretches?.widest ?? this.#beats;
    if (!this.#zoomed.pitch) [this.low, this.high] = this.#pitches;
    // A live coder's saves must not make the page breathe in and out.
    if (!this.#zoomed.time && score.stretches) {
      this.span = clamp(this.width / ENDLESS_BEAT_PX, 4, 32) * (score.stretches.beats / 32);
    } else if (!this.#zoomed.time) {
      const readable = (this.width / SHORT_NOTE_PX) * score.shortNote;
      this.span = this.#beats < readable * 1.3 ? this.#beats : readable;
    }
    this.span = Math.min(this.span, this.#widest);
    this.move(0, 0);
  }

  fit() {
    this.#zoomed = { time: true, pitch: false };
    [this.low, this.high] = this.#pitches;
    this.span = this.#widest;
    this.move(0, 0);
  }

  /** By pixels. */
  move(right, down) {
    this.start = this.#goal = this.#within(this.beatAt(right));
    const octaves = this.high - this.low;
    const [lowest, highest] = this.#pitches;
    this.low = clamp(this.low - (down / this.height) * octaves, lowest, highest - octaves);
    this.high = this.low + octaves;
  }

  /** What is at `x` stays there. */
  zoomTime(factor, x) {
    const beat = this.beatAt(x);
    this.#zoomed.time = true;
    this.span = clamp(this.span / factor, LEAST_BEATS, this.#widest);
    this.move(this.x(beat) - x, 0);
  }

  zoomPitch(factor, y) {
    const [before, whole] = [this.high - this.low, this.#pitches[1] - this.#pitches[0]];
    const octaves = clamp(before / factor, LEAST_OCTAVES, whole);
    this.#zoomed.pitch = octaves < whole;
    this.high -= (y / this.height) * (before - octaves);
    this.low = this.high - octaves;
    this.move(0, 0);
  }

  /** The page stands still, and turns as the playhead nears its edge. A loop that fits stays. */
  follow(beat, loop, ms) {
    const [goal, span] = [this.#goal, this.span];
    if (loop && loop[1] - loop[0] <= span && beat >= loop[0] && beat <= loop[1]) {
      if (loop[0] < goal || loop[1] > goal + span) {
        this.#goal = this.#within((loop[0] + loop[1] - span) / 2);
      }
    } else if (beat < goal || beat > goal + span * 0.85) {
      this.#goal = this.#within(beat - span * 0.08);
    }
    const left = this.#goal - this.start;
    const leaps = Math.abs(left) < span / this.width || Math.abs(left) > span;
    this.start = leaps ? this.#goal : this.#goal - left * Math.exp(-ms / TURN_MS);
  }

  #within(start) {
    return clamp(start, 0, this.#beats - this.span);
  }
}

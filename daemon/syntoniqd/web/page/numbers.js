// Arithmetic that several parts of the page share.

export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

export const counted = (number, noun) => `${number} ${noun}${number === 1 ? "" : "s"}`;

export const percent = (number) => `${+number.toFixed(1)}%`;

export const cents = (number) => `${number.toFixed(1)}¢`;

/** Beats that are this close are the same beat. */
export const HAIR = 1e-6;

/** In a rising list, the index of the last item at or before `value`, or -1. */
export function lastAtOrBefore(items, value, valueOf = (item) => item.beat) {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (valueOf(items[middle]) <= value + HAIR) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

// @ts-check
// The height of every line of a long list, of which only those that have been in view are known.

const SAMPLE = 60;
// Browsers cut off an element that is much taller than this.
const TALLEST_LIST = 12_000_000;

/** @typedef {number | string} RowId */

/** A height stays with its row when the rows are sorted, added or deleted. The others are estimated. */
export class LineHeights {
  /** @type {Map<RowId, number>} */
  #measured = new Map();
  /** @type {RowId[]} */
  #ids = [];
  /** By line, with 0 for one that is not measured. */
  #heights = new Float64Array(0);
  /** @type {Float64Array | null} */
  #offsets = null;
  #estimate;

  /** @param {number} estimate The height to assume until a line has been measured. */
  constructor(estimate) {
    this.#estimate = estimate;
  }

  /**
   * @param {RowId[]} ids The rows from the top.
   * @param {number} count The number of lines, which is larger while only the first rows are known.
   */
  arrange(ids, count) {
    this.#ids = ids;
    this.#heights = new Float64Array(count);
    for (const [line, id] of ids.entries()) this.#heights[line] = this.#measured.get(id) ?? 0;
    this.#offsets = null;
  }

  /** For when the text wraps in other places. */
  forget() {
    this.#measured.clear();
    this.#heights.fill(0);
    this.#offsets = null;
  }

  /** @param {number} line */
  isMeasured(line) {
    return this.#heights[line] > 0;
  }

  /** @param {[line: number, height: number][]} measurements */
  differ(measurements) {
    return measurements.some(([line, height]) => this.#heights[line] !== height);
  }

  /** @param {[line: number, height: number][]} measurements */
  record(measurements) {
    // An estimate that went on changing would make the scroll bar tremble.
    const isSampling = this.#measured.size < SAMPLE;
    for (const [line, height] of measurements) {
      this.#measured.set(this.#ids[line], height);
      this.#heights[line] = height;
    }
    if (isSampling && this.#measured.size) {
      const sorted = [...this.#measured.values()].sort((one, other) => one - other);
      this.#estimate = sorted[sorted.length >> 1];
    }
    this.#offsets = null;
  }

  /**
   * The height of all the lines above this one.
   * @param {number} line
   */
  offsetOf(line) {
    return this.#summed()[Math.max(0, Math.min(line, this.#heights.length))];
  }

  /**
   * The line that holds an offset, or the nearest to it.
   * @param {number} offset
   */
  lineAt(offset) {
    const offsets = this.#summed();
    let [low, high] = [0, this.#heights.length - 1];
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (offsets[middle] <= offset) low = middle;
      else high = middle - 1;
    }
    return low;
  }

  #summed() {
    if (this.#offsets) return this.#offsets;
    const count = this.#heights.length;
    const estimate = Math.min(this.#estimate, Math.floor(TALLEST_LIST / count));
    const offsets = new Float64Array(count + 1);
    for (let line = 0; line < count; line += 1) offsets[line + 1] = offsets[line] + (this.#heights[line] || estimate);
    this.#offsets = offsets;
    return offsets;
  }
}

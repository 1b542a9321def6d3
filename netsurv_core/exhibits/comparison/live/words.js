// Fills in the wording that text.py supplies. Numbers are written as base/wording.py writes them.

export const CAUSE_SPECIFIC = "cause-specific";
export const RELATIVE = "pohar-perme";

export const fill = (template, values) =>
  template.replace(/\{(\w+)\}/g, (_, name) => values[name]);

export const percent = (value) => (value === null ? "–" : `${(100 * value).toFixed(1)}%`);

const count = (value) => Math.round(value).toLocaleString("en-GB");

export function signed(value, decimals = 1) {
  const text = Math.abs(value).toFixed(decimals);
  return Number(text) === 0 ? text : (value > 0 ? "+" : "−") + text;
}

export const difference = (first, second) =>
  first.map((value, i) => (value === null || second[i] === null ? null : value - second[i]));

// What one panel shows at the time that the sentence quotes.
function readOff({ years, curves, reach }, quoted) {
  const at = years.indexOf(quoted);
  if (at < 0) return { known: false, reliable: false };
  const [byCause, byTable] = [curves[CAUSE_SPECIFIC], curves[RELATIVE]];
  const [relative, lower, upper] = ["estimate", "lower", "upper"].map((key) => byTable[key][at]);
  const reliable = byTable.reliable[at] && (byCause?.reliable[at] ?? true);
  if (!byCause) return { relative, lower, upper, reliable, known: relative !== null };
  const cause = byCause.estimate[at];
  const gap = cause - relative;
  const [below, above] = [reach.below, reach.above].map((row) => row[reach.years.indexOf(quoted)]);
  const limits = below === null ? { lower: null } : { lower: gap - below, upper: gap + above };
  return { cause, relative, gap, ...limits, reliable, known: cause !== null && relative !== null };
}

function ofOneGroup(words, { cause, relative, gap, lower, upper, reliable, known }) {
  if (!known) return words.noEstimate;
  const doubt = reliable ? "" : words.doubt;
  if (gap === undefined) {
    const limits = lower === null ? "" : ` (${(100 * lower).toFixed(1)} to ${(100 * upper).toFixed(1)})`;
    return fill(words.relativeAlone, { relative: percent(relative) + limits }) + doubt;
  }
  let verdict = words.noVerdict;
  if (lower !== null) {
    const template = lower <= 0 && upper >= 0 ? words.couldBeChance : words.beyondChance;
    verdict = fill(template, { lower: signed(100 * lower), upper: signed(100 * upper) });
  }
  const values = { cause: percent(cause), relative: percent(relative), gap: signed(100 * gap) };
  return fill(words.bothSettings, { ...values, verdict }) + doubt;
}

const size = ({ gap, relative }) => gap ?? relative;

function written({ gap, relative, title }) {
  const value = gap === undefined ? percent(relative) : `${signed(100 * gap)} points`;
  return `${value} (${title})`;
}

function ofGroups(words, groups) {
  const ranked = groups.filter((group) => group.reliable).toSorted((a, b) => size(a) - size(b));
  if (ranked.length < 2) return words.fewGroups;
  const rest = words.leftAside[groups.length - ranked.length];
  return fill(words.range, { least: written(ranked[0]), most: written(ranked.at(-1)), rest });
}

export function sentence(words, titles, frames, position) {
  const signs = `${Math.sign(position.inflate)},${Math.sign(position.reallocate)}`;
  const sizes = { inflate: Math.abs(position.inflate), reallocate: Math.abs(position.reallocate) };
  const supposition = fill(words.suppositions[signs], sizes);
  let finding = words.noEstimate;
  if (words.quoted !== null) {
    const groups = frames.map((frame, i) => ({ ...readOff(frame, words.quoted), title: titles[i] }));
    finding = groups.length > 1 ? ofGroups(words, groups) : ofOneGroup(words, groups[0]);
  }
  return `${supposition} ${finding}`.trim();
}

// What each slider has done, for the line beneath it.
export function effects(deaths, { cause, reallocate, inflate }) {
  const inflation = `Population death rates × ${(1 + inflate / 100).toFixed(2)}.`;
  if (!deaths[cause]) return { inflate: inflation, reallocate: "" };
  const [cancer, other] = deaths[cause];
  const moved = (total) => `${count((total * Math.abs(reallocate)) / 100)} of ${count(total)}`;
  let reallocation = `${count(cancer)} cancer and ${count(other)} other-cause deaths.`;
  if (reallocate > 0) reallocation = `${moved(other)} other-cause deaths moved to cancer.`;
  if (reallocate < 0) reallocation = `${moved(cancer)} cancer deaths moved to other causes.`;
  return { inflate: inflation, reallocate: reallocation };
}

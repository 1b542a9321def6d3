// One group's picture: survival, the numbers at risk and the gap, over one time axis.
// Everything is placed in percentages, so the style sheet alone decides its size.
import { element } from "./elements.js";
import { between, straight } from "./interpolation.js";
import { CAUSE_SPECIFIC, difference, percent, RELATIVE, signed } from "./words.js";

function strip(kind, { title, range: [low, high], ticks }, horizon) {
  // A limit of 1e30 would overflow the drawing, so values are cut far outside the axes.
  const down = (value) => Math.min(Math.max((100 * (high - value)) / (high - low), -1e3), 1e3);
  const svg = element("svg", { viewBox: "0 0 100 100", preserveAspectRatio: "none" });
  const rules = ticks.map(([value, text]) =>
    element("div", { class: value ? "rule" : "rule zero", style: `top:${down(value)}%` },
      element("span", {}, text)));
  const label = element("span", { class: "axis-title" }, title);
  const point = (year, value) => `${((100 * year) / horizon).toFixed(2)},${down(value).toFixed(2)}`;
  return { root: element("div", { class: `strip ${kind}` }, label, ...rules, svg), svg, point };
}

// The unbroken stretches of the times at which `keep` holds, as lists of their positions.
function stretches(years, keep) {
  const found = [];
  for (const i of years.keys()) {
    if (!keep(i)) continue;
    if (found.at(-1)?.at(-1) === i - 1) found.at(-1).push(i);
    else found.push([i]);
  }
  return found;
}

// Draws a band, the baseline, and a line that is bold while it is reliable and faint otherwise.
function paths({ point }, years, { estimate, lower, upper, reliable, baseline }, look) {
  const along = (values, run) => run.map((i) => point(years[i], values[i])).join("L");
  const line = (values, keep = () => true) =>
    stretches(years, (i) => values[i] !== null && keep(i))
      .map((run) => `M${along(values, run)}`).join("");
  const area = () =>
    stretches(years, (i) => lower[i] !== null && upper[i] !== null)
      .map((run) => `M${along(lower, run)}L${along(upper, run.toReversed())}Z`).join("");
  const nearDoubt = (i) => reliable.slice(Math.max(i - 1, 0), i + 2).includes(false);
  const outlines = {
    band: lower ? area() : "",
    baseline: baseline ? line(baseline) : "",
    faint: line(estimate, nearDoubt),
    bold: line(estimate, (i) => reliable[i]),
  };
  const style = `color:${look.colour};--dash:${look.dash}`;
  return Object.entries(outlines).map(([kind, d]) =>
    element("path", { class: kind, d, style, "data-curve": look.label }));
}

function gapOf({ years, curves, reach }) {
  const [byCause, byTable] = [curves[CAUSE_SPECIFIC], curves[RELATIVE]];
  const estimate = difference(byCause.estimate, byTable.estimate);
  const moved = byCause.baseline || byTable.baseline;
  const before = [byCause, byTable].map((curve) => curve.baseline ?? curve.estimate);
  // The interval is known at fewer times than the gap, so its reach is bridged between them.
  const places = years.map((year) => between(reach.years, year));
  const limit = (distances, sign) => places.map((place, i) => {
    const distance = straight(place, (at) => distances[at]);
    return estimate[i] === null || distance === null ? null : estimate[i] + sign * distance;
  });
  return {
    estimate,
    reliable: byCause.reliable.map((trusted, i) => trusted && byTable.reliable[i]),
    baseline: moved ? difference(...before) : null,
    lower: limit(reach.below, -1),
    upper: limit(reach.above, 1),
  };
}

export function makePanel({ axes, looks }, { title, atRisk }) {
  const across = (year) => `${(100 * year) / axes.horizon}%`;
  const row = (kind, texts, name) => element("div", { class: kind }, element("b", {}, name),
    ...axes.years.map((year, i) =>
      element("span", { style: `left:${across(year)};translate:-${across(year)}` }, texts[i])));
  const survival = strip("survival", axes.survival, axes.horizon);
  const gap = axes.gap && strip("gap", axes.gap, axes.horizon);
  const shade = element("div", { class: "shades" });
  const readout = element("div", { class: "readout", hidden: "" }, element("span"));
  const plot = element("div", { class: "plot" },
    shade, survival.root, row("at-risk", atRisk, "At risk"), gap?.root ?? "", readout);
  const root = element("div", { class: "panel" },
    element("div", { class: "panel-title" }, title), plot, row("years", axes.years, ""));
  let shown;

  function draw(frame) {
    shown = frame;
    const { years, curves } = frame;
    survival.svg.replaceChildren(...Object.entries(curves).flatMap(([method, curve]) => {
      const isSetting = [CAUSE_SPECIFIC, RELATIVE].includes(method);
      const drawn = isSetting ? curve : { estimate: curve.estimate, reliable: curve.reliable };
      return paths(survival, years, drawn, looks[method]);
    }));
    const whole = gap ? gapOf(frame) : curves[RELATIVE];
    gap?.svg.replaceChildren(...paths(gap, years, whole, looks.gap));
    const doubtful = stretches(years, (i) => whole.estimate[i] !== null && !whole.reliable[i]);
    shade.replaceChildren(...doubtful.map((run) => {
      const [from, to] = [years[run[0]], years[run.at(-1)]];
      const style = `left:${across(from)};width:${across(to - from)}`;
      return element("i", { style }, element("span", {}, "unreliable"));
    }));
  }

  plot.addEventListener("pointerleave", () => { readout.hidden = true; });
  plot.addEventListener("pointermove", ({ clientX }) => {
    const box = plot.getBoundingClientRect();
    const share = (clientX - box.left) / box.width;
    const at = shown.years.findLastIndex((year, i) => !i || year <= share * axes.horizon);
    const lines = Object.entries(shown.curves).map(([method, { estimate }]) =>
      `${looks[method].label}: ${percent(estimate[at])}`);
    const points = gap ? gapOf(shown).estimate[at] : null;
    if (points !== null) lines.push(`Gap: ${signed(100 * points)} points`);
    readout.firstChild.textContent = [`${shown.years[at].toFixed(1)} years`, ...lines].join("\n");
    readout.style.left = across(shown.years[at]);
    readout.classList.toggle("leftwards", share > 0.5);
    readout.hidden = false;
  });

  return { root, draw };
}

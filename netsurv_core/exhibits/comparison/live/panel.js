// One group's picture: survival, the numbers at risk and the gap, over one time axis.
// Everything is placed in percentages, so the style sheet alone decides its size.
import { element } from "./elements.js";
import { between, straight } from "./interpolation.js";
import { CAUSE_SPECIFIC, difference, percent, RELATIVE, signed } from "./words.js";

const UNITS = 10000; // across a strip. Whole numbers are much quicker to write than decimals.

function strip(kind, { title, range: [low, high], ticks }, horizon) {
  // A limit of 1e30 would overflow the drawing, so values are cut far outside the axes.
  const down = (value) => Math.min(Math.max((high - value) / (high - low), -10), 10);
  const svg = element("svg", { viewBox: `0 0 ${UNITS} ${UNITS}`, preserveAspectRatio: "none" });
  const rules = ticks.map(([value, text]) =>
    element("div", { class: value ? "rule" : "rule zero", style: `top:${100 * down(value)}%` },
      element("span", {}, text)));
  const label = element("span", { class: "axis-title" }, title);
  const point = (year, value) => `${Math.round((UNITS * year) / horizon)},${Math.round(UNITS * down(value))}`;
  return { root: element("div", { class: `strip ${kind}` }, label, ...rules, svg), svg, point };
}

// The unbroken stretches of the times at which `keep` holds, as lists of their positions.
function stretches(years, keep) {
  const found = [];
  let run;
  for (let i = 0; i < years.length; i++) {
    if (!keep(i)) run = undefined;
    else if (run) run.push(i);
    else found.push((run = [i]));
  }
  return found;
}

// Adds a band, the baseline, and a line that is bold while it is reliable and faint otherwise.
// Returns the function that draws a curve with them.
function makeCurve({ svg, point }, look, hasBand, mostPoints) {
  const style = `color:${look.colour};--dash:${look.dash}`;
  const [band, before, faint, bold] = ["band", "baseline", "faint", "bold"].map((kind) =>
    svg.appendChild(element("path", { class: kind, style, "data-curve": look.label })));
  let drawn = {};
  return (years, curve) => {
    if (curve === drawn) return;
    const { estimate, lower, upper, reliable, baseline } = curve;
    const stride = Math.ceil(years.length / mostPoints) || 1;
    const along = (values, run) => run
      .filter((i) => i % stride === 0 || i === run[0] || i === run.at(-1))
      .map((i) => point(years[i], values[i])).join("L");
    const line = (values, keep = () => true) =>
      stretches(years, (i) => values[i] !== null && keep(i))
        .map((run) => `M${along(values, run)}`).join("");
    const area = () =>
      stretches(years, (i) => lower[i] !== null && upper[i] !== null)
        .map((run) => `M${along(lower, run)}L${along(upper, run.toReversed())}Z`).join("");
    const nearDoubt = (i) => !(reliable[i] && (reliable[i - 1] ?? true) && (reliable[i + 1] ?? true));
    if (hasBand) band.setAttribute("d", area());
    if (baseline !== drawn.baseline) before.setAttribute("d", hasBand && baseline ? line(baseline) : "");
    faint.setAttribute("d", line(estimate, nearDoubt));
    bold.setAttribute("d", line(estimate, (i) => reliable[i]));
    drawn = curve;
  };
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

export function makePanel({ axes, looks, columns }, { title, atRisk }) {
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
  const methods = Object.keys(looks).filter((name) => !["gap", "baseline"].includes(name));
  // A narrow panel has no more pixels than points, and a dozen of them must keep up with a drag.
  const mostPoints = columns > 2 ? 125 : Infinity;
  const curveLines = methods.map((method) =>
    makeCurve(survival, looks[method], [CAUSE_SPECIFIC, RELATIVE].includes(method), mostPoints));
  const gapLine = gap && makeCurve(gap, looks.gap, true, mostPoints);
  let shown, shaded;

  function draw(frame) {
    shown = frame;
    const { years, curves } = frame;
    for (const [i, method] of methods.entries()) curveLines[i](years, curves[method]);
    const whole = gap ? gapOf(frame) : curves[RELATIVE];
    gapLine?.(years, whole);
    const doubtful = stretches(years, (i) => whole.estimate[i] !== null && !whole.reliable[i]);
    const spans = doubtful.map((run) =>
      `left:${across(years[run[0]])};width:${across(years[run.at(-1)] - years[run[0]])}`);
    if (spans.join() === shaded) return;
    shaded = spans.join();
    shade.replaceChildren(...spans.map((style) =>
      element("i", { style }, element("span", {}, "unreliable"))));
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

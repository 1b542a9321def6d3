// The live Compare figure. It shows the exact numbers when the controls stand where those were
// computed, and interpolated ones anywhere else. view.py makes all that it is given.
import { makeButton, makeSlider, makeToggle } from "./controls.js";
import { element, write } from "./elements.js";
import { interpolate } from "./interpolation.js";
import { makePanel } from "./panel.js";
import { effects, sentence, signed } from "./words.js";

const AT_ZERO = { reallocate: 0, inflate: 0 };

const inPercent = (value) => `${signed(value, Number.isInteger(value) ? 0 : 1)}%`;

function legendEntry({ label, colour, dash }, kind = "bold") {
  const sample = element("path", { class: kind, d: "M0,5H26", style: `color:${colour};--dash:${dash}` });
  return element("span", {}, element("svg", { width: 26, height: 10 }, sample), label);
}

export class LiveFigure {
  // `host` hears of the controls: `moved()` at every step, and `released(position)` at the end.
  constructor(view, host = {}) {
    this.host = host;
    this.position = view.position;
    this.sentence = element("p", { class: "netsurv-lead" });
    this.picture = element("div", { class: "picture", role: "img" });
    this.root = element("div", { class: "netsurv-live" }, this.sentence, this.picture);
    this.toggle = makeToggle(view.controls.cause, (cause) => this.jump({ cause }));
    this.sliders = Object.keys(AT_ZERO).map((key) => this.makeRow(key, view.controls[key]));
    this.reset = makeButton("reset", "Reset", () => this.jump(AT_ZERO));
    this.controls = element("div", { class: "netsurv-live-controls" },
      this.toggle.root, ...this.sliders.map(({ root }) => root), this.reset);
  }

  makeRow(key, about) {
    const slider = makeSlider({ key, ...about }, (value) => this.move({ [key]: value }), () =>
      this.host.released?.(this.position));
    const effect = element("small");
    const tipping = makeButton("tipping", "", () =>
      this.jump({ ...AT_ZERO, [key]: this.extras.tipping.points[this.position.cause][key] }));
    slider.root.append(element("div", { class: "beneath" }, effect, tipping));
    return { ...slider, key, effect, tipping };
  }

  // `extras` holds the nodes and the tipping points, once they are ready.
  show(view, extras, position = view.position) {
    const outline = JSON.stringify(view.outline);
    if (outline !== this.outline) this.layOut(view.outline);
    Object.assign(this, { view, extras, position, outline });
    this.draw();
  }

  layOut(outline) {
    const { baseline, ...lines } = outline.looks;
    this.panels = outline.panels.map((panel) => makePanel(outline, panel));
    this.baseline = legendEntry(baseline, "baseline");
    const legend = element("div", { class: "legend" },
      ...Object.values(lines).map((look) => legendEntry(look)),
      this.baseline, element("i", { class: "interpolated" }, "interpolated"));
    for (const [i, { root }] of this.panels.entries()) {
      root.classList.toggle("leftmost", i % outline.columns === 0);
    }
    const rows = Math.ceil(this.panels.length / outline.columns);
    const grid = { class: "panels", style: `--columns:${outline.columns}`, "data-rows": rows };
    this.picture.setAttribute("aria-label", outline.description);
    this.picture.replaceChildren(legend,
      element("div", grid, ...this.panels.map(({ root }) => root)),
      element("div", { class: "time-title" }, "Years since diagnosis"));
  }

  move(change) {
    this.position = { ...this.position, ...change };
    this.host.moved?.();
    this.draw();
  }

  jump(change) {
    this.move(change);
    this.host.released?.(this.position);
  }

  draw() {
    const { view, position } = this;
    const { nodes } = this.extras;
    const isHere = Object.keys(position).every((key) => position[key] === view.position[key]);
    // A large cohort's exact curves come before their gap's interval. The nodes have both.
    const exact = !nodes || (isHere && view.complete);
    const frames = exact ? view.frames : nodes.panels.map((panel) => interpolate(panel, position));
    for (const [i, panel] of this.panels.entries()) panel.draw(frames[i]);
    write(this.sentence, exact ? view.sentence : sentence(nodes.words, nodes.titles, frames, position));
    this.root.dataset.numbers = exact ? (isHere ? "exact" : "waiting") : "interpolated";
    this.root.dataset.ready = Boolean(nodes);
    this.baseline.hidden = !(position.reallocate || position.inflate);
    this.drawControls();
  }

  drawControls() {
    const { view, position } = this;
    const [said, tipping] = [effects(view.deaths, position), this.extras.tipping];
    this.toggle.show(position.cause, view.controls.cause.whyOff);
    this.reset.disabled = !(position.reallocate || position.inflate);
    for (const row of this.sliders) {
      const { range, disabled } = view.controls[row.key];
      row.show(position[row.key], inPercent(position[row.key]), range, disabled);
      write(row.effect, said[row.key]);
      const point = tipping?.points[position.cause]?.[row.key];
      const label = point === null ? "No tipping point in this range" : `Tipping point: ${signed(point)}%`;
      write(row.tipping, point === undefined ? "" : label);
      Object.assign(row.tipping, { disabled: typeof point !== "number", title: tipping?.meaning ?? "" });
    }
  }
}

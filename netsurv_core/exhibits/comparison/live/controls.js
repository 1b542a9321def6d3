// The controls are the browser's own, so the keyboard and screen readers work them as any others.
import { element, write } from "./elements.js";

function help({ label, meaning, glossary }) {
  if (!meaning) return "";
  const link = glossary ? element("a", { href: glossary, target: "_blank" }, "Glossary") : "";
  return element("details", {},
    element("summary", { "aria-label": `Explain “${label}”` }, "?"),
    element("p", {}, meaning, " ", link));
}

// `move` hears every value during a drag, and `release` hears when the hand has let go.
export function makeSlider(about, move, release) {
  const id = `netsurv-slider-${Math.random().toString(36).slice(2)}`;
  const input = element("input", { type: "range", step: 1, id });
  const value = element("span", { class: "value", "aria-hidden": "true" });
  const heading = element("div", { class: "heading" },
    element("label", { for: id }, about.label), help(about), value);
  const root = element("div", { class: "control", "data-control": about.key }, heading, input);
  input.addEventListener("input", () => move(Number(input.value)));
  // A drag that ends where it began has no change event.
  for (const end of ["change", "pointerup", "touchend", "touchcancel"]) input.addEventListener(end, release);

  function show(number, words, [min, max], disabled = false) {
    Object.assign(input, { min, max, disabled, value: number });
    input.setAttribute("aria-valuetext", words);
    write(value, words);
  }
  return { root, show };
}

export function makeToggle(about, choose) {
  const name = `netsurv-toggle-${Math.random().toString(36).slice(2)}`;
  const inputs = Object.keys(about.options).map((value) =>
    element("input", { type: "radio", name, value }));
  const labels = inputs.map((input) => element("label", {}, input, about.options[input.value]));
  const note = element("small");
  const root = element("div", { class: "control toggle" },
    element("div", { class: "heading" }, about.label, help(about)),
    element("div", { role: "radiogroup", "aria-label": about.label }, ...labels), note);
  root.addEventListener("change", ({ target }) => choose(target.value));

  function show(value, whyOff) {
    for (const input of inputs) {
      Object.assign(input, { checked: input.value === value, disabled: Boolean(whyOff) });
    }
    write(note, whyOff);
  }
  return { root, show };
}

export function makeButton(kind, text, press) {
  const button = element("button", { type: "button", class: kind }, text);
  button.addEventListener("click", press);
  return button;
}

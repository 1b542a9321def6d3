// Joins the live figure to Streamlit. live.py mounts each part, and says what goes each way.
import { makeSlider } from "../netsurv_core/exhibits/comparison/live/controls.js";
import { element, write } from "../netsurv_core/exhibits/comparison/live/elements.js";
import { LiveFigure } from "../netsurv_core/exhibits/comparison/live/figure.js";

const BETWEEN_KEYS_MS = 120;
const BETWEEN_REQUESTS_MS = 350;

// Tells the server of a release, keeps late answers from pulling a thumb back, and fetches extras.
class Line {
  extras = {};
  versions = {};

  hear(data, send) {
    Object.assign(this, { data, send });
    for (const [name, version] of Object.entries(data.versions)) {
      if (this.versions[name] !== version) delete this.extras[name];
      if (data.extras[name]) this.extras[name] = JSON.parse(data.extras[name]);
      this.versions[name] = version;
    }
    if (data.answers === this.awaited) this.awaited = undefined;
    this.askLater();
  }

  // Whether the controls are ahead of what the server last said.
  get isAhead() {
    return this.unsent || this.awaited !== undefined;
  }

  moved() {
    this.unsent = true;
    clearTimeout(this.sending);
  }

  released(position) {
    if (!this.unsent) return;
    clearTimeout(this.sending);
    // Arrow keys that follow each other quickly make one release.
    const wait = performance.now() - this.lastRelease < 3 * BETWEEN_KEYS_MS ? BETWEEN_KEYS_MS : 0;
    this.lastRelease = performance.now();
    this.sending = setTimeout(() => {
      this.unsent = false;
      this.awaited = Math.random();
      this.send("release", { position, id: this.awaited });
    }, wait);
  }

  ask(names) {
    this.send("request", { names, id: Math.random() });
  }

  askLater() {
    clearTimeout(this.asking);
    const missing = Object.keys(this.versions).filter((name) => !this.extras[name]);
    if (!(missing.length || this.data.view.complete === false)) return;
    const ask = () => (this.isAhead ? this.askLater() : this.ask(missing));
    this.asking = setTimeout(ask, this.data.asked ? BETWEEN_REQUESTS_MS : 30);
  }

  close() {
    clearTimeout(this.asking);
    clearTimeout(this.sending);
  }
}

// The figure and its controls are mounted apart, so that the page can put its own beside them.
const mounted = {};
function join(part, made) {
  mounted[part] = made;
  const { figure, controls: room } = mounted;
  if (figure && room && !room.contains(figure.controls)) room.replaceChildren(figure.controls);
}

function mountFigure(room, line, firstView) {
  const figure = new LiveFigure(firstView, line);
  room.append(figure.root);
  join("figure", figure);
  let givePlot;
  // For export.js. Plotly is loaded, and its figure made, only when a picture is to be saved.
  figure.root.exactPlot = async () => {
    const plot = new Promise((resolve) => { givePlot = resolve; });
    await import(new URL(line.data.view.plotly, document.baseURI));
    line.ask(["plot"]);
    return JSON.parse(await plot);
  };
  return ({ view, extras }) => {
    figure.show(view, line.extras, line.isAhead ? figure.position : view.position);
    if (extras.plot) givePlot?.(extras.plot);
  };
}

// Sliders with a few steps, over an ordinary exhibit whose every state the server has drawn.
function mountSteps(room, line, { name, sliders }) {
  let position;
  const made = sliders.map((about, i) => makeSlider(about, (step) => {
    position = position.with(i, step);
    line.moved();
    drawSliders();
    drawFrame();
  }, () => line.released(position)));
  const controls = element("div", { class: "netsurv-live-controls steps" }, ...made.map(({ root }) => root));
  room.append(controls);

  function drawSliders() {
    for (const [i, { words }] of sliders.entries()) {
      made[i].show(position[i], words[position[i]], [0, words.length - 1]);
    }
  }

  function drawFrame() {
    const frame = line.extras.frames?.[position.join()];
    const exhibit = document.querySelector(`.st-key-exhibit-${name}`);
    const chart = exhibit?.querySelector(".js-plotly-plot");
    if (!(frame && chart?.layout)) return;
    const { data, layout } = JSON.parse(frame.figure);
    window.Plotly.react(chart, data, { ...chart.layout, annotations: layout.annotations, shapes: layout.shapes });
    const lead = exhibit.closest("[data-testid=stColumn], [data-testid=stMain]").querySelector(".netsurv-lead");
    if (lead) write(lead, frame.sentence);
  }

  return ({ view }) => {
    if (!line.isAhead) position = view.position;
    controls.dataset.ready = Boolean(line.extras.frames);
    drawSliders();
  };
}

// Streamlit calls this whenever a part's data change, and what it returns when the part goes.
export default function mount({ data: bytes, parentElement, setStateValue }) {
  const data = JSON.parse(new TextDecoder().decode(bytes));
  parentElement.room ??= parentElement.appendChild(element("div"));
  const { room } = parentElement;
  if (data.part === "controls") return join("controls", room);
  room.line ??= new Line();
  room.line.hear(data, setStateValue);
  room.update ??= (data.part === "figure" ? mountFigure : mountSteps)(room, room.line, data.view);
  room.update(data);
  return () => {
    if (room.isConnected) return; // it is also called when newer data overtake these
    room.line.close();
    if (!room.contains(mounted.figure?.root ?? null)) return;
    mounted.figure.controls.remove();
    delete mounted.figure;
  };
}

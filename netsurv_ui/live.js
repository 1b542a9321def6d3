// Joins the live figure to Streamlit. live.py mounts each part, and says what goes each way.
import { makeSlider } from "../netsurv_core/exhibits/comparison/live/controls.js";
import { element, write } from "../netsurv_core/exhibits/comparison/live/elements.js";
import { LiveFigure } from "../netsurv_core/exhibits/comparison/live/figure.js";

const BETWEEN_KEYS_MS = 120;
const BETWEEN_REQUESTS_MS = 350;

// Streamlit can lose the last elements of a run if a fragment is asked to rerun as that run ends.
const isRunning = () => document.querySelector("[data-testid=stApp]").dataset.testScriptState !== "notRunning";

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
    const ask = () => (this.isAhead || isRunning() ? this.askLater() : this.ask(missing));
    this.asking = setTimeout(ask, this.data.asked ? BETWEEN_REQUESTS_MS : 30);
  }

  close() {
    clearTimeout(this.asking);
    clearTimeout(this.sending);
  }
}

// The page mounts rooms apart from the figure, so that it can put its own elements between them.
// A room and what belongs in it may arrive in either order.
const rooms = {};
const contents = {};
function furnish(name) {
  const [room, content] = [rooms[name], contents[name]];
  if (room && content && !room.contains(content)) room.replaceChildren(content);
}

// The server has escaped all the text in this HTML.
function writeBeneath(name, html) {
  const content = (contents[name] ??= element("div"));
  if (content.written !== html) Object.assign(content, { innerHTML: html, written: html });
  furnish(name);
}

function mountFigure(room, line, firstView) {
  const figure = new LiveFigure(firstView, line);
  room.append(figure.root);
  rooms.figure = room;
  contents.controls = figure.controls;
  furnish("controls");
  contents.details = element("div");
  contents.details.addEventListener("click", ({ target }) => {
    if (target.matches("button")) line.ask([target.name]);
  });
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
    for (const [name, html] of Object.entries(view.beneath)) writeBeneath(name, html);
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
function mount({ data: bytes, parentElement, setStateValue }) {
  // A call may come after its part has gone, and must not take the place of the part's successor.
  if (!parentElement.isConnected) return undefined;
  const data = JSON.parse(new TextDecoder().decode(bytes));
  parentElement.room ??= parentElement.appendChild(element("div"));
  const { room } = parentElement;
  if (data.room) {
    rooms[data.room] = room;
    return furnish(data.room);
  }
  room.line ??= new Line();
  room.line.hear(data, setStateValue);
  room.update ??= (data.part === "figure" ? mountFigure : mountSteps)(room, room.line, data.view);
  room.update(data);
  return () => {
    if (room.isConnected) return; // it is also called when newer data overtake these
    room.line.close();
    if (room !== rooms.figure) return;
    for (const name of Object.keys(contents)) {
      contents[name].remove();
      delete contents[name];
    }
  };
}

export default function load() {
  window.netsurvMount = mount;
  dispatchEvent(new Event("netsurv-loaded"));
}

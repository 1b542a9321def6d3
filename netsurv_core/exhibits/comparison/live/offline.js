// Starts every live figure of a file that has no server behind it.
import { element, write } from "./elements.js";
import { LiveFigure } from "./figure.js";

for (const room of document.querySelectorAll(".netsurv-offline:not([data-started])")) {
  const { view, extras, assumptions } = JSON.parse(room.querySelector("script").textContent);
  const line = room.querySelector(".netsurv-assumptions");
  const figure = new LiveFigure(view, {
    moved() {
      const moved = Object.keys(view.position).some((key) => figure.position[key] !== view.position[key]);
      write(line, moved ? assumptions[figure.position.cause] : asSaved);
    },
  });
  const asSaved = line.textContent;
  figure.show(view, extras);
  room.prepend(element("div", { class: "side-by-side" }, figure.root, figure.controls));
  room.dataset.started = "";
}

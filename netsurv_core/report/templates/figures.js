// Draws each of the report's figures as an image, which prints and copies better than a chart.
(async () => {
  for (const frame of document.querySelectorAll("figure:has(> img)")) {
    const image = frame.querySelector("img");
    try {
      const plot = JSON.parse(frame.querySelector("script").textContent);
      const drawing = await window.netsurvExport.draw(plot, 170);
      image.src = drawing.address;
      image.style.width = `${drawing.width}px`;
      await image.decode();
    } catch (problem) {
      image.alt = `This figure could not be drawn: ${problem.message}`;
    }
  }
  document.body.dataset.drawn = "true";
})();

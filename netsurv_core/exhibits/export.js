// Turns a Plotly figure into an SVG or a PNG at a journal's width, with its title above it and
// its assumptions below. The pages and the report share it. It needs window.Plotly.
window.netsurvExport ??= (() => {
  // The pixels in which each width is laid out. Text of 13 pixels prints at 8.2 and 7.1 points.
  const PIXELS = { 170: 760, 85: 440 };
  const DOTS_PER_INCH = 300;
  const MARGIN = 8;
  const INK = "#1A1A1A";
  const FONT = "Arial, Helvetica, 'Liberation Sans', sans-serif";
  const SVG = "http://www.w3.org/2000/svg";
  const AXIS = {
    automargin: true, gridcolor: "#E4E4E4", linecolor: INK, tickcolor: INK,
    zerolinecolor: "#BDBDBD", ticklabelstandoff: 3, title: { standoff: 8, font: { size: 13 } },
  };
  const ON_PAPER = { xaxis: { ...AXIS, showline: true, zeroline: false }, yaxis: AXIS };

  // Whatever the screen's theme, a figure prints dark on white.
  function forPaper(plot) {
    const layout = {
      ...plot.layout, template: { layout: ON_PAPER }, paper_bgcolor: "white", plot_bgcolor: "white",
      font: { size: plot.layout.font?.size, family: FONT, color: INK },
    };
    return structuredClone({ data: plot.data, layout });
  }

  function element(name, attributes, text = "") {
    const made = document.createElementNS(SVG, name);
    for (const [key, value] of Object.entries(attributes)) made.setAttribute(key, value);
    made.textContent = text;
    return made;
  }

  // SVG does not wrap text, so the lines are measured here. A very long word is cut anywhere.
  function wrap(text, font, width) {
    const ruler = document.createElement("canvas").getContext("2d");
    ruler.font = font;
    const lines = [];
    for (const piece of text.match(/\S{1,30}\s*/gu) ?? []) {
      const longer = (lines.at(-1) ?? "") + piece;
      if (lines.length && ruler.measureText(longer).width <= width) lines[lines.length - 1] = longer;
      else lines.push(piece);
    }
    return lines;
  }

  // Adds a paragraph that starts at `top`, and returns where it ends.
  function write(svg, text, top, width, size, weight) {
    const look = { "font-family": FONT, "font-size": size, "font-weight": weight, fill: INK };
    let y = top;
    for (const line of wrap(text, `${weight} ${size}px ${FONT}`, width - 2 * MARGIN)) {
      y += Math.round(size * 1.3);
      svg.append(element("text", { x: MARGIN, y, ...look }, line));
    }
    return y + MARGIN;
  }

  async function draw(plot, millimetres, { title = "", footnote = "" } = {}) {
    const [width, plotHeight] = [PIXELS[millimetres], plot.layout.height];
    const options = { format: "svg", width, height: plotHeight, imageDataOnly: true };
    const drawn = await window.Plotly.toImage(forPaper(plot), options);
    const picture = new DOMParser().parseFromString(drawn, "image/svg+xml").documentElement;
    const svg = element("svg", {});
    svg.append(element("rect", { width: "100%", height: "100%", fill: "white" }));
    const top = write(svg, title, 0, width, 14, "bold");
    const placed = element("g", { transform: `translate(0 ${top})` });
    placed.append(...picture.childNodes);
    svg.append(placed);
    const height = write(svg, footnote, top + plotHeight, width, 11, "normal");
    svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
    svg.setAttribute("width", `${millimetres}mm`);
    svg.setAttribute("height", `${(millimetres * height / width).toFixed(2)}mm`);
    const text = new XMLSerializer().serializeToString(svg);
    // A data address, unlike a blob's, survives "Save page as" and taints no canvas.
    const address = `data:image/svg+xml;charset=utf-8,${encodeURIComponent(text)}`;
    return { text, address, width, height, millimetres };
  }

  async function toPng(drawing) {
    const image = new Image();
    image.src = drawing.address;
    await image.decode();
    const canvas = document.createElement("canvas");
    canvas.width = Math.round(drawing.millimetres / 25.4 * DOTS_PER_INCH);
    canvas.height = Math.round(canvas.width * drawing.height / drawing.width);
    const context = canvas.getContext("2d");
    context.fillStyle = "white";
    context.fillRect(0, 0, canvas.width, canvas.height);
    context.drawImage(image, 0, 0, canvas.width, canvas.height);
    const png = await new Promise((resolve) => canvas.toBlob(resolve));
    if (!png) throw new Error("This figure is too large for a PNG here. Download the SVG.");
    const afterHeader = 33;
    const parts = [png.slice(0, afterHeader), resolutionChunk(), png.slice(afterHeader)];
    return new Blob(parts, { type: "image/png" });
  }

  // PNG's pHYs chunk. Without it, other programs take the image for one of 72 or 96 dpi.
  function resolutionChunk() {
    const bytes = new Uint8Array(21);
    const view = new DataView(bytes.buffer);
    view.setUint32(0, 9);
    bytes.set(new TextEncoder().encode("pHYs"), 4);
    for (const at of [8, 12]) view.setUint32(at, Math.round(DOTS_PER_INCH / 0.0254));
    bytes[16] = 1; // the unit is the metre
    let crc = ~0;
    for (const byte of bytes.subarray(4, 17)) {
      crc ^= byte;
      for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
    }
    view.setInt32(17, ~crc);
    return bytes;
  }

  // The report keeps each figure as data. On a page it is the chart above the buttons.
  function plotBeside(buttons) {
    const kept = buttons.closest("figure")?.querySelector("script[type='application/json']");
    if (kept) return JSON.parse(kept.textContent);
    const exhibit = buttons.closest("[class*='st-key-exhibit-']");
    const chart = exhibit?.querySelector(".js-plotly-plot");
    // A live figure is no Plotly chart, but it can give one, with the exact numbers.
    const live = !chart && document.querySelector(".netsurv-live");
    if (live) return live.exactPlot();
    if (!chart?.layout) throw new Error("The figure is not drawn yet. Try again in a moment.");
    return chart;
  }

  async function save(buttons, format) {
    const words = JSON.parse(buttons.dataset.figure);
    const millimetres = Number(buttons.querySelector("select").value);
    const drawing = await draw(await plotBeside(buttons), millimetres, words);
    const svg = new Blob([drawing.text], { type: "image/svg+xml" });
    const link = document.createElement("a");
    link.href = URL.createObjectURL(format === "png" ? await toPng(drawing) : svg);
    link.download = `${words.name}-${millimetres}mm.${format}`;
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60000);
  }

  document.addEventListener("click", ({ target }) => {
    if (!target.matches(".netsurv-export button")) return;
    save(target.parentElement, target.dataset.format).catch((problem) => alert(problem.message));
  });

  return { draw };
})();

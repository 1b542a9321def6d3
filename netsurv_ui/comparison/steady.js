// Streamlit builds a changed figure afresh, which can leave its place blank for a moment.
// A copy of the last one stands in until the new one is drawn.
if (!window.netsurvSteady) {
  window.netsurvSteady = new MutationObserver(() => {
    const room = document.querySelector(".st-key-compare-figure");
    if (!room) return;
    const drawn = room.querySelector(".js-plotly-plot .scatterlayer .trace")?.closest(".svg-container");
    if (!drawn) {
      if (room.standIn && !room.standIn.isConnected) room.append(room.standIn);
      return;
    }
    room.standIn?.remove();
    if (room.copied === drawn) return;
    room.copied = drawn;
    requestAnimationFrame(() => {
      if (!drawn.isConnected) return;
      room.standIn = document.createElement("div");
      room.standIn.className = "netsurv-stand-in";
      for (const layer of drawn.querySelectorAll(".main-svg")) room.standIn.append(layer.cloneNode(true));
    });
  });
  window.netsurvSteady.observe(document.body, { childList: true, subtree: true });
}

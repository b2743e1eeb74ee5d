// Where the first view leaves out a few far hubs, a small map in a corner shows the whole plan.

function addInset(map, plan, view, state, paintLand) {
  const canvas = element("canvas", { className: "hf-inset", title: "Show the whole plan", onclick: () => view.show("whole") });
  const control = L.control({ position: "bottomleft" });
  control.onAdd = () => canvas;
  control.addTo(map);
  L.DomEvent.disableClickPropagation(canvas);

  function paint() {
    const { hubs, nationals, targets } = state.scenario;
    const beyond = hubs.filter((row) => !isInside(view.sitePixel(row), view.boxes.heart));
    const window = new Window2D(map, 0);
    const [seen, { x, y }] = [window.box(), map.getSize()];
    window.fitTo(view.boxes.whole, clamp(Math.min(0.25 * x, 0.3 * y), 104, 220), 12);
    const pen = blankPen(canvas, window.size, 2);
    paintLand(pen, window);
    const [corner, far] = [window.at(seen.slice(0, 2)), window.at(seen.slice(2))];
    stroke(pen, new Path2D(`M${corner}H${far[0]}V${far[1]}H${corner[0]}z`), ACCENT, 1);
    hubs.forEach((row, slot) => {
      const lines = targets.length && beyond.includes(row) ? view.spoke(targets[slot], plan.place(row), 4) : [];
      for (const line of lines) stroke(pen, window.pathOf(line), `${INK}88`, 0.7);
      SYMBOLS.hub(pen, ...window.at(view.sitePixel(row)), plan.colour(slot, state.scenario), beyond.includes(row) ? 3 : 1.4);
    });
    nationals.forEach((row, slot) => fill(pen, polygon(...window.at(view.sitePixel(row)), 10, [6, 2.6]), plan.nationalColours?.[slot] ?? INK));
    Object.assign(pen, { font: "600 11px sans-serif", fillStyle: INK, strokeStyle: "#fff", lineWidth: 3 });
    const taken = new Occupancy(window.size);
    for (const row of beyond) {
      const text = plan.codes(row)[1] || plan.city(row);
      const spots = positions(window.at(view.sitePixel(row)), [0, -1], pen.measureText(text).width, 11, 5);
      const spot = spots.find((each) => window.fits(each) && taken.isFree(each));
      if (!spot) continue;
      taken.take(spot);
      for (const draw of ["strokeText", "fillText"]) pen[draw](text, spot[0], spot[1] + 9);
    }
    canvas.classList.toggle("hf-idle", [0, 2].every((at) => isInside(view.boxes.whole.slice(at), seen)));
  }

  map.on("moveend", paint);
  state.on("scenario", () => state.isMoving || paint());
  paint();
}

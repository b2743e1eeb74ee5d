// The demand, as discs whose areas are its amounts. Places that would merge on the screen are summed.

const DEMAND = { fill: "#d9a03f", opacity: 0.42, cell: 9, largest: 24, ink: 0.035 };

function demandLayer(map, plan, view, state) {
  const { places, stepsPerDegree, roots, unit } = plan.demand;
  const spots = decodeLine(places, stepsPerDegree);
  const flatten = () => view.flatten(spots.map((place) => view.shown(place)));
  let pixels = flatten();
  view.on("projection", () => (pixels = flatten()));

  /** Sums of amount, and of x and y times amount. The cells are fixed to the world, so a pan keeps them. */
  function discs(window) {
    const [byColour, catchment] = [new Map(), plan.catchmentOf(state.scenario, spots)];
    const colours = plan.anywhere ? state.scenario.hubs.map((_, slot) => plan.colour(slot, state.scenario)) : [];
    roots.forEach((root, at) => {
      const [x, y, amount] = [window.x(pixels[2 * at]), window.y(pixels[2 * at + 1]), root * root * unit];
      if (!window.holds(x, y, DEMAND.largest)) return;
      const key = Math.floor((x + window.origin.x) / DEMAND.cell) * 1e7 + Math.floor((y + window.origin.y) / DEMAND.cell);
      const colour = catchment?.[at] < 0 ? ALARM : (colours[catchment?.[at]] ?? DEMAND.fill);
      const cells = byColour.get(colour) ?? byColour.set(colour, new Map()).get(colour);
      const cell = cells.get(key) ?? cells.set(key, { colour, amount: 0, x: 0, y: 0 }).get(key);
      cell.amount += amount;
      cell.x += amount * x;
      cell.y += amount * y;
    });
    return [...byColour.values()].flatMap((cells) => [...cells.values()]);
  }

  /** A disc of a round amount in the legend, to measure the others by. */
  function showKey(areaPerAmount) {
    const most = (Math.PI * 11 ** 2) / areaPerAmount;
    const power = 10 ** Math.floor(Math.log10(most));
    const amount = power * ([5, 2, 1].find((factor) => factor * power <= most) ?? 1);
    const pen = Object.assign(blankPen(byId("demand-key"), { x: 24, y: 24 }, 3), { globalAlpha: DEMAND.opacity });
    fill(pen, circle(12, 12, Math.sqrt((amount * areaPerAmount) / Math.PI)), plan.anywhere ? GREY : DEMAND.fill);
    write(byId("demand-size"), `: ${compact(amount)}`);
  }

  function paint(pen, window) {
    const found = discs(window);
    if (!found.length) return;
    const [total, most] = found.reduce(([sum, top], { amount }) => [sum + amount, Math.max(top, amount)], [0, 0]);
    const { x: width, y: height } = map.getSize();
    const largest = DEMAND.largest * clamp(Math.min(width, height) / 700, 0.55, 1);
    const areaPerAmount = Math.min((DEMAND.ink * width * height) / total, (Math.PI * largest ** 2) / most);
    pen.globalAlpha = plan.anywhere ? 0.55 : DEMAND.opacity;
    for (const { colour, amount, x, y } of found) {
      pen.fillStyle = colour;
      pen.beginPath();
      pen.arc(x / amount, y / amount, Math.max(Math.sqrt((amount * areaPerAmount) / Math.PI), 0.6), 0, 2 * Math.PI);
      pen.fill();
    }
    showKey(areaPerAmount);
  }

  return { paint, pixels: () => pixels };
}

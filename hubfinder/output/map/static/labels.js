// Names beside the hubs: as many as fit without overlap, the most important first.

const MOST_LABELS = 120;
const LABEL_WIDTH = 320;
const CELL = 3;

/** The parts of a window that are taken. */
class Occupancy {
  constructor({ x, y }) {
    [this.columns, this.rows] = [Math.ceil(x / CELL), Math.ceil(y / CELL)];
    this.cells = new Uint8Array(this.columns * this.rows);
  }

  /** Whether `test` holds for each row of a rectangle's cells. */
  every([left, top, width, height], test) {
    const [from, to] = [left, left + width].map((x) => clamp(Math.round(x / CELL), 0, this.columns));
    const [first, last] = [top, top + height].map((y) => clamp(Math.round(y / CELL), 0, this.rows));
    for (let row = first; row < last; row++) {
      if (!test(this.cells.subarray(row * this.columns + from, row * this.columns + to))) return false;
    }
    return true;
  }

  take(rectangle) {
    this.every(rectangle, (cells) => cells.fill(1));
  }

  isFree(rectangle) {
    return this.every(rectangle, (cells) => !cells.includes(1));
  }
}

/** The rectangles in which a label could stand, the best first: away from the spokes. */
function positions([x, y], [awayX, awayY], width, height, gap) {
  const sides = [[1, 0], [-1, 0], [0, -1], [0, 1], [1, -1], [-1, -1], [1, 1], [-1, 1]];
  const length = Math.hypot(awayX, awayY) || 1;
  const merit = ([across, down]) =>
    (across * awayX + down * awayY) / length / Math.hypot(across, down) - (across && down ? 0.6 : 0);
  return sides
    .sort((a, b) => merit(b) - merit(a))
    .map(([across, down]) => {
      const reach = across && down ? 0.8 * gap : gap;
      return [x + across * (reach + width / 2) - width / 2, y + down * (reach + height / 2) - height / 2, width, height];
    });
}

const gapTo = ([x, y], [left, top, width, height]) =>
  Math.hypot(x - clamp(x, left, left + width), y - clamp(y, top, top + height));

/** Whether a label would seem to belong to another mark than its own. */
function misleads(rectangle, own, labels) {
  const gap = gapTo(own, rectangle);
  const isApart = ([x, y]) => Math.hypot(x - own[0], y - own[1]) > 4;
  return labels.some(({ at }) => gapTo(at, rectangle) < gap + 1 && isApart(at));
}

function addLabels(map, plan, view, state) {
  const pane = map.createPane("hf-labels");
  pane.classList.add("leaflet-zoom-hide");
  pane.style.zIndex = 430;
  // The table says the same to a screen reader.
  pane.setAttribute("aria-hidden", "true");
  const ruler = element("canvas").getContext("2d");
  ruler.font = `600 12px ${getComputedStyle(map.getContainer()).fontFamily}`;
  const widths = new Map();
  let controls;

  function widthOf(text) {
    if (!widths.has(text)) widths.set(text, Math.min(ruler.measureText(text).width, LABEL_WIDTH));
    return widths.get(text);
  }

  function wanted(window) {
    const { hubs, nationals, targets, centre } = state.scenario;
    const isChanged = (row) => row !== plan.hubs[plan.regionOf[row]];
    const weight = (row) => plan.regions.weight[plan.regionOf[row]];
    const sites = (row) => plan.ends[plan.regionOf[row]] - plan.regions.start[plan.regionOf[row]];
    const rows = rowsIn(window, view, hubs).filter((row) => !nationals.includes(row));
    rows.sort((a, b) => isChanged(b) - isChanged(a) || weight(b) - weight(a) || sites(b) - sites(a));
    const site = (row, kind) => ({
      text: plan.label(row),
      kind,
      at: window.at(view.sitePixel(row)),
      from: window.at(view.pixel(kind === "national" && plan.spread ? centre : targets[plan.regionOf[row]])),
    });
    const unserved = state.layers.unserved ? plan.unserved : [];
    return [
      ...nationals.map((row) => site(row, "national")),
      ...rows.map((row) => site(row, isChanged(row) ? "changed" : "hub")),
      ...unserved.map(({ name, place }) => ({ text: name, kind: "unserved", at: window.at(view.pixel(place)) })),
    ].filter(({ at }) => window.holds(...at));
  }

  function obstacles(window, labels) {
    const taken = new Occupancy(window.size);
    const around = ([x, y], radius) => taken.take([x - radius, y - radius, 2 * radius, 2 * radius]);
    // In a crowd a label must cover some hubs, or none would show.
    for (const { at } of labels.length > CROWD ? labels.slice(0, 1) : labels) around(at, 4);
    around(window.at(view.pixel(state.scenario.centre)), 14);
    for (const control of controls) taken.take(control);
    return taken;
  }

  /** Measuring forces a layout, so it is done when the map moves and not in every frame of a drag. */
  function measureAndPlace() {
    const frame = map.getContainer().getBoundingClientRect();
    controls = [...map.getContainer().querySelectorAll(".leaflet-control")].map((control) => {
      const { left, top, width, height } = control.getBoundingClientRect();
      return [left - frame.left, top - frame.top, width, height];
    });
    place();
  }

  function place() {
    const window = new Window2D(map, 0);
    const labels = state.layers.labels ? wanted(window) : [];
    const taken = obstacles(window, labels);
    const centre = window.at(view.pixel(state.scenario.centre));
    const fits = ([left, top, width, height]) => window.holds(left, top) && window.holds(left + width, top + height);
    const [air, rivals] = labels.length > CROWD ? [36, []] : [1, labels];
    const placed = [];
    for (const { text, kind, at, from = centre } of labels) {
      const isNational = kind === "national";
      if (!isNational && !rivals.length && !taken.isFree([at[0] - 2, at[1] - 2, 4, 4])) continue;
      const away = [at[0] - from[0], at[1] - from[1]];
      const gap = !isNational ? (kind === "changed" ? 10 : 8) : Math.hypot(...away) < 12 ? 21 : 13;
      const options = positions(at, away, widthOf(text) + (isNational ? 12 : 4), isNational ? 18 : 14, gap).filter(fits);
      const isClear = (rectangle) => taken.isFree(rectangle) && (isNational || !misleads(rectangle, at, rivals));
      const spot = options.find(isClear) ?? (isNational ? options[0] : null);
      if (!spot) continue;
      taken.take([spot[0] - air, spot[1] - air / 2, spot[2] + 2 * air, spot[3] + air]);
      const label = element("span", { className: `hf-label hf-label-${kind}` }, text);
      label.style.left = `${Math.round(spot[0] + window.corner.x)}px`;
      label.style.top = `${Math.round(spot[1] + window.corner.y)}px`;
      if (placed.push(label) === MOST_LABELS) break;
    }
    pane.replaceChildren(...placed);
  }

  map.on("moveend", measureAndPlace);
  state.on("scenario layers", place);
  measureAndPlace();
}

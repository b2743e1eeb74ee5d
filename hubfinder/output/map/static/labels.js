// Names beside the hubs: as many as fit, the most important first. None covers a hub or another.

const MOST_LABELS = 120;
const LABEL_WIDTH = 320;
const CELL = 2;
/** A label with no room beside its mark stands so many pixels further off, at the end of a line. */
const DETOURS = { national: [14, 30, 50, 80, 120, 170, 240], other: [14, 28] };

/** The parts of a window that are taken. */
class Occupancy {
  constructor({ x, y }) {
    [this.columns, this.rows] = [Math.ceil(x / CELL), Math.ceil(y / CELL)];
    this.cells = new Uint8Array(this.columns * this.rows);
  }

  /** Whether `test` holds for each row of a rectangle's cells. */
  every([left, top, width, height], test) {
    const [from, to] = [Math.max(Math.floor(left / CELL), 0), clamp(Math.ceil((left + width) / CELL), 0, this.columns)];
    const [first, last] = [Math.max(Math.floor(top / CELL), 0), Math.min(Math.ceil((top + height) / CELL), this.rows)];
    for (let row = first; row < last; row++) {
      if (!test(row * this.columns + from, row * this.columns + to)) return false;
    }
    return true;
  }

  take(rectangle) {
    this.every(rectangle, (from, to) => this.cells.fill(1, from, to));
  }

  isFree(rectangle) {
    return this.every(rectangle, (from, to) => {
      while (from < to && !this.cells[from]) from++;
      return from >= to;
    });
  }
}

/** The rectangles in which a label could stand, the best first: away from the spokes. */
function positions([x, y], [awayX, awayY], width, height, gap) {
  const sides = [[1, 0], [-1, 0], [0, -1], [0, 1], [1, -1], [-1, -1], [1, 1], [-1, 1]];
  const length = Math.hypot(awayX, awayY) || 1;
  const merit = ([across, down]) =>
    (across * awayX + down * awayY) / length / Math.hypot(across, down) - (across && down ? 0.6 : down ? 0.4 : 0);
  return sides
    .sort((a, b) => merit(b) - merit(a))
    .map(([across, down]) => {
      const reach = across && down ? 0.8 * gap : gap;
      return [x + across * (reach + width / 2) - width / 2, y + down * (reach + height / 2) - height / 2, width, height];
    });
}

/** The shortest way from a mark to a rectangle. */
const leader = ([left, top, width, height], [x, y]) => [clamp(x, left, left + width) - x, clamp(y, top, top + height) - y];

const gapTo = (at, rectangle) => Math.hypot(...leader(rectangle, at));

/** Small squares along that way, from beyond the mark. */
function dabs(rectangle, at) {
  const way = leader(rectangle, at);
  const length = Math.hypot(...way);
  const steps = Array.from({ length: Math.max(Math.floor((length - 11) / 3), 0) }, (_, step) => (12 + 3 * step) / length);
  return steps.map((share) => [at[0] + share * way[0], at[1] + share * way[1], 1, 1]);
}

const crosses = (rectangle, at, taken) => !dabs(rectangle, at).every((dab) => taken.isFree(dab));

/** Whether a label would seem to belong to another mark than its own. */
function misleads(rectangle, own, labels, reach) {
  const gap = Math.min(gapTo(own, rectangle), reach);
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
  const warned = warnedRows(plan);
  let [controls, shown, spots] = [[], new Map(), new Map()];

  function widthOf(text) {
    if (!widths.has(text)) widths.set(text, Math.min(ruler.measureText(text).width, LABEL_WIDTH));
    return widths.get(text);
  }

  function wanted(window) {
    const { hubs, loads, nationals, targets, centre } = state.scenario;
    const former = formerOf(plan, state.scenario);
    const { changed } = former;
    const urgency = (row) => changed.has(row) + warned.includes(row);
    const weight = (row) => loads[plan.slotOf(row, state.scenario)];
    const sites = (row) => plan.ends[plan.regionOf[row]] - plan.regions.start[plan.regionOf[row]];
    const rows = rowsIn(window, view, hubs).filter((row) => !nationals.includes(row));
    rows.sort((a, b) => urgency(b) - urgency(a) || weight(b) - weight(a) || sites(b) - sites(a));
    const site = (row, kind, from, colour) => ({
      texts: [plan.label(row), ...(kind !== "national" && rows.length < 150 && plan.codes(row)[1] ? [plan.codes(row)[1]] : [])],
      kind,
      colour,
      at: window.at(view.sitePixel(row)),
      from: from && window.at(view.pixel(from)),
    });
    const others = (some, kind) => some.filter(({ label }) => label).map(({ label, place }) => ({ texts: [label], kind, at: window.at(view.pixel(place)) }));
    const ours = rows.map((row) => site(row, changed.has(row) ? "changed" : "hub", targets[plan.slotOf(row, state.scenario)]));
    const unserved = state.layers.unserved ? plan.unserved : [];
    const named = rows.length < MOST_LABELS;
    return [
      ...nationals.map((row, slot) => site(row, "national", plan.spread && centre, plan.nationalColours?.[slot])),
      ...others(former.nationals, "formerNational"),
      ...ours.filter(({ kind }) => kind === "changed"),
      ...others(former.hubs, "former"),
      ...ours.filter(({ kind }) => kind !== "changed"),
      ...unserved.map(({ name, place }) => ({ texts: named ? [name] : [], kind: "unserved", at: window.at(view.pixel(place)) })),
    ].filter(({ at }) => window.holds(...at, 12));
  }

  function obstacles(window, labels) {
    const taken = new Occupancy(window.size);
    const around = ([x, y], radius) => taken.take([x - radius, y - radius, 2 * radius, 2 * radius]);
    const radius = labels.length > CROWD ? 2.5 : 5.5;
    for (const { at, kind, texts } of labels) if (texts.length) around(at, kind === "national" ? 11 : radius);
    for (const row of warned) {
      const [x, y] = window.at(view.sitePixel(row));
      around([x + WARNING_OFFSET, y - WARNING_OFFSET], 7);
    }
    if (plan.spread) around(window.at(view.pixel(state.scenario.centre)), 14);
    for (const control of controls) taken.take(control);
    return taken;
  }

  /** Measuring forces a layout, so it is done when the map moves and not in every frame of a drag. */
  function measureAndPlace() {
    const frame = map.getContainer().getBoundingClientRect();
    controls = [...map.getContainer().querySelectorAll(".leaflet-control:not(.hf-idle)")].map((control) => {
      const { left, top, width, height } = control.getBoundingClientRect();
      return [left - frame.left, top - frame.top, width, height];
    });
    place();
  }

  /** The best free rectangle for one of a label's texts: beside its mark, or else further off. */
  function spotFor({ texts, kind, at, from }, window, taken, rivals) {
    const isNational = /national/i.test(kind);
    const away = from ? [at[0] - from[0], at[1] - from[1]] : [0, 0];
    const gap = !isNational ? (["changed", "former"].includes(kind) ? 11 : 8) : plan.spread && Math.hypot(...away) < 12 ? 21 : 14;
    const detours = isNational ? DETOURS.national : rivals.length ? DETOURS.other : [];
    for (const text of rivals.length ? texts : texts.slice(0, 1)) {
      for (const detour of [0, ...detours]) {
        const options = positions(at, away, widthOf(text) + (isNational ? 12 : 4), isNational ? 18 : 14, gap + detour);
        const isClear = (spot) => isNational || ((kind === "former" || !misleads(spot, at, rivals, detour ? 10 : Infinity)) && !(detour && crosses(spot, at, taken)));
        const spot = options.find((each) => window.fits(each) && taken.isFree(each) && isClear(each));
        if (spot) return { text, spot, isFar: detour > 0 };
      }
    }
    return null;
  }

  function place(event) {
    const window = new Window2D(map, 0);
    const labels = state.layers.labels ? wanted(window) : [];
    const taken = obstacles(window, labels);
    const [air, rivals] = labels.length > CROWD ? [16, []] : [labels.length > 150 ? 12 : 1, labels];
    const [before, corner] = [shown, [window.corner.x, window.corner.y]];
    const spotsBefore = event?.type === "scenario" && state.scenario.rank === null ? spots : new Map();
    [shown, spots] = [new Map(), new Map()];

    /** An element that stays as it was is kept, and need not be drawn again. */
    function show(className, text, style) {
      const key = JSON.stringify([className, text, style]);
      const kept = before.get(key) ?? pane.appendChild(element("span", { className }, text));
      if (!before.delete(key)) Object.assign(kept.style, style);
      shown.set(key, kept);
    }

    const pixels = ([x, y]) => ({ left: `${Math.round(x + corner[0])}px`, top: `${Math.round(y + corner[1])}px` });
    let count = 0;
    for (const label of labels) {
      // From one scenario to the next a label stays where it was, if it can. That is calm, and quick.
      const key = `${label.kind} ${label.at} ${label.texts}`;
      const earlier = label.kind === "national" ? undefined : spotsBefore.get(key);
      const stays = earlier === null || (earlier && taken.isFree(earlier.spot));
      const found = stays ? earlier : window.holds(...label.at) ? spotFor(label, window, taken, rivals) : null;
      spots.set(key, found);
      if (!found) continue;
      const { text, spot, isFar } = found;
      taken.take([spot[0] - air, spot[1] - air / 2, spot[2] + 2 * air, spot[3] + air]);
      show(`hf-label hf-label-${label.kind}`, text, { ...pixels(spot), background: label.colour ?? "" });
      if (isFar) {
        const [across, down] = leader(spot, label.at);
        const line = { width: `${Math.round(Math.hypot(across, down)) - 6}px`, transform: `rotate(${Math.atan2(down, across).toFixed(2)}rad) translateX(6px)` };
        show("hf-leader", "", { ...pixels(label.at), ...line });
        for (const dab of dabs(spot, label.at)) taken.take(dab);
      }
      if (++count === MOST_LABELS) break;
    }
    for (const stale of before.values()) stale.remove();
  }

  map.on("moveend", measureAndPlace);
  state.on("scenario layers", place);
  measureAndPlace();
}

// Moving the centre, stepping through the alternatives, and saying what either costs.

const SNAP_PIXELS = 4;
const MOST_CHANGES_LISTED = 12;
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const NO_CRS_HERE = "The plan’s CRS is cut or undefined at or near this spot.";

function addHandle(map, plan, view, state) {
  const title = "Centre. Drag it, or move it with the arrow keys; Escape returns it.";
  const icon = L.divIcon({ html: paintSymbol(element("canvas"), "handle", 44, 10), className: "hf-handle", iconSize: [44, 44] });
  const handle = L.marker(view.shown(state.scenario.centre), { icon, title, draggable: true, autoPan: true, zIndexOffset: 1000 });
  handle.addTo(map);
  const home = state.scenario.centre;
  const onScreen = (place) => map.latLngToContainerPoint(view.shown(place));
  let frame = null;
  let isDragged = false;

  function moveTo({ lat, lng }) {
    const scenario = plan.around([lat, lng]);
    if (scenario) state.show(scenario);
    else state.fire("nowhere");
  }

  function settle() {
    if (!isDragged) handle.setLatLng(view.shown(state.scenario.centre));
  }

  /** The nearest candidate that lies in an arrow's direction. */
  function nextSite(from, [across, down]) {
    const window = new Window2D(map, 0);
    const [fromX, fromY] = window.at(view.sitePixel(from));
    return plan.least(0, plan.size, from, (row) => {
      const [x, y] = [window.x(view.sites[2 * row]) - fromX, window.y(view.sites[2 * row + 1]) - fromY];
      const [ahead, aside] = [x * across + y * down, Math.abs(x * down - y * across)];
      return ahead > 0 ? ahead + 2 * aside : Infinity;
    });
  }

  // Leaflet ignores a move back to where the drag began, so the release itself places the ring.
  let grip;
  handle.getElement().addEventListener("pointerdown", (event) => {
    grip = map.latLngToContainerPoint(handle.getLatLng()).subtract(map.mouseEventToContainerPoint(event));
  });
  document.addEventListener("pointerup", (event) => {
    if (isDragged) handle.setLatLng(map.containerPointToLatLng(map.mouseEventToContainerPoint(event).add(grip)));
  });
  handle.on("dragstart", () => (isDragged = true));
  handle.on("drag", () => {
    frame ??= requestAnimationFrame(() => {
      frame = null;
      moveTo(handle.getLatLng());
    });
  });
  handle.on("dragend", () => {
    cancelAnimationFrame(frame);
    [frame, isDragged] = [null, false];
    const dropped = handle.getLatLng();
    const isHome = map.latLngToContainerPoint(dropped).distanceTo(onScreen(home)) <= SNAP_PIXELS;
    if (isHome) state.show(plan.ranked(0));
    else moveTo(dropped);
    settle();
  });
  handle.on("click", ({ originalEvent }) => {
    state.fire("centreclick", { containerPoint: map.mouseEventToContainerPoint(originalEvent) });
  });
  handle.getElement().addEventListener("keydown", (event) => {
    const arrow = ARROWS[event.key];
    const { centre, national } = state.scenario;
    if (event.key === "Escape") state.show(plan.ranked(0));
    if (event.key === "Enter") state.fire("centreclick", { containerPoint: onScreen(centre) });
    if (!arrow) return;
    L.DomEvent.stop(event);
    const moved = map.project(view.shown(centre)).add(L.point(arrow).multiplyBy(event.shiftKey ? 50 : 10));
    if (plan.atAirport) state.show(plan.aroundSite(nextSite(national, arrow)));
    else if (moved.distanceTo(map.project(view.shown(home))) < 1) state.show(plan.ranked(0));
    else moveTo(map.unproject(moved));
    map.panInside(handle.getLatLng(), { padding: [40, 40], animate: false });
  });
  state.on("scenario", settle);
}

/** The field in which a centre can be typed. */
function addSpot(map, plan, view, state) {
  const spot = byId("spot");
  const show = () => {
    spot.setCustomValidity("");
    spot.value = coordinates(state.scenario.centre);
  };

  byId("move").addEventListener("submit", (event) => {
    event.preventDefault();
    const place = spot.value.replaceAll("−", "-").split(/[\s,;]+/).filter(Boolean).map(Number);
    const isPlace = place.length === 2 && Math.abs(place[0]) <= 90 && Math.abs(place[1]) <= 360;
    const isHome = spot.value === coordinates(plan.ranked(0).centre);
    const scenario = isHome ? plan.ranked(0) : isPlace && plan.around(place);
    if (!scenario) {
      spot.setCustomValidity(isPlace ? NO_CRS_HERE : "Give latitude and longitude in degrees, such as 49.9, -97.2.");
      spot.reportValidity();
      return;
    }
    state.show(scenario);
    map.panInside(view.shown(scenario.centre), { padding: [40, 40], animate: false });
  });
  spot.addEventListener("input", () => spot.setCustomValidity(""));
  state.on("scenario", show);
  show();
}

function addSteps(plan, state) {
  if (!plan.alternatives.length) return;
  for (const [button, step] of [[byId("previous"), -1], [byId("next"), 1]]) {
    const rank = () => clamp((state.scenario.rank ?? 0) + step, 0, plan.alternatives.length);
    // A button that is really disabled would lose the keyboard's focus.
    const mark = () => button.setAttribute("aria-disabled", rank() === state.scenario.rank);
    button.addEventListener("click", () => state.show(plan.ranked(rank())));
    state.on("scenario", mark);
    mark();
  }
}

function addOutcome(plan, state) {
  function outcome(extra, changes) {
    const percent = (100 * Math.abs(extra)) / plan.cost;
    const share = extra && plan.cost ? ` (${percent < 0.1 ? Number(percent.toPrecision(2)) : figure(percent)} %)` : "";
    return [
      `Extra cost ${extra > 0 ? "+" : ""}`,
      showNumber(element("data", { id: "hf-extra" }), extra),
      ` ${plan.unit}${share}; ${changes ? counted(changes, "hub") : "no hub"} ${changes > 1 ? "change" : "changes"}.`,
    ];
  }

  function change(row) {
    const former = plan.hubs[plan.regionOf[row]];
    const [region, from, to] = [plan.regionName(row), plan.name(former), plan.name(row)].map((text) => element("bdi", {}, text));
    return element("li", {}, element("b", {}, region), ": ", from, " → ", to);
  }

  state.on("scenario", () => {
    const { hubs, extra, rank } = state.scenario;
    const changed = hubs.filter((row, region) => row !== plan.hubs[region]);
    const name = rank === null ? "Centre moved" : `Alternative ${rank} of ${plan.alternatives.length}`;
    byId("scenario").textContent = `${name}.`;
    byId("outcome").replaceChildren(...outcome(extra, changed.length));
    byId("departure").textContent = `${name}: this is not the plan itself.`;
    byId("changes").replaceChildren(...(rank ? changed.slice(0, MOST_CHANGES_LISTED).map(change) : []));
    byId("banner").hidden = byId("departure").hidden = rank === 0;
    byId("proof").hidden = rank !== 0;
    byId("change-keys").hidden = !changed.length;
  });
  state.on("nowhere", () => {
    byId("scenario").textContent = "";
    byId("outcome").textContent = NO_CRS_HERE;
    byId("banner").hidden = false;
  });
  byId("reset").addEventListener("click", () => {
    state.show(plan.ranked(0));
    (document.querySelector(".hf-handle") ?? byId("next")).focus({ preventScroll: true });
  });
}

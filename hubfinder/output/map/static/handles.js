// What can be dragged or moved by key: the centre of spread, and the national hubs of travel.

const SNAP_PIXELS = 4;
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const NO_CRS_HERE = "The plan’s CRS is cut or undefined at or near this spot.";

/** A marker at `placeOf()`. It calls `moveTo(place, isDropped)`, `step(arrow, isLong)` and `open(point)`. */
function addHandle(map, view, state, { icon, title, zIndexOffset, placeOf, moveTo, step, open }) {
  const handle = L.marker(view.shown(placeOf()), { icon, title, draggable: true, autoPan: true, zIndexOffset }).addTo(map);
  const held = () => [clamp(handle.getLatLng().lat, -90, 90), handle.getLatLng().lng];
  let [frame, isDragged, grip] = [null, false, null];

  function settle() {
    if (!isDragged) handle.setLatLng(view.shown(placeOf()));
  }

  // Leaflet ignores a move back to where the drag began, so the release itself places the marker.
  handle.getElement().addEventListener("pointerdown", (event) => {
    grip = map.latLngToContainerPoint(handle.getLatLng()).subtract(map.mouseEventToContainerPoint(event));
  });
  listen(map, document, "pointerup", (event) => {
    if (isDragged) handle.setLatLng(map.containerPointToLatLng(map.mouseEventToContainerPoint(event).add(grip)));
  });
  handle.on("dragstart", () => (isDragged = true));
  handle.on("drag", () => {
    frame ??= requestAnimationFrame(() => {
      frame = null;
      moveTo(held(), false);
    });
  });
  handle.on("dragend", () => {
    cancelAnimationFrame(frame);
    [frame, isDragged] = [null, false];
    moveTo(held(), true);
    map.fire("gestureend");
    settle();
  });
  handle.on("click", ({ originalEvent }) => open(map.mouseEventToContainerPoint(originalEvent)));
  handle.getElement().addEventListener("keydown", (event) => {
    if (event.key === "Escape") state.ask(NO_WISH);
    if (event.key === "Enter") open(map.latLngToContainerPoint(handle.getLatLng()));
    if (!ARROWS[event.key]) return;
    L.DomEvent.stop(event);
    step(ARROWS[event.key], event.shiftKey);
    map.panInside(handle.getLatLng(), { padding: [40, 40], animate: false });
  });
  state.on("scenario", settle);
}

/** The nearest candidate that lies in an arrow's direction, and is no national hub. */
function nextSite(from, [across, down], plan, view, { wish, nationals }) {
  return plan.leastSite(from, wish, (row) => {
    const [x, y] = [view.sites[2 * row] - view.sites[2 * from], view.sites[2 * row + 1] - view.sites[2 * from + 1]];
    const [ahead, aside] = [x * across + y * down, Math.abs(x * down - y * across)];
    return ahead > 0 && !nationals.includes(row) ? ahead + 2 * aside : Infinity;
  });
}

function addCentre(map, plan, view, state) {
  const fromHome = (place) => map.project(view.shown(place)).distanceTo(map.project(view.shown(plan.ranked(0).centre)));
  const moveTo = (place, snap) => state.ask({ centre: fromHome(place) <= snap ? null : place }) || state.fire("nowhere");

  function step(arrow, isLong) {
    const { centre, nationals } = state.scenario;
    if (plan.atAirport) return moveTo(plan.place(nextSite(nationals[0], arrow, plan, view, state.scenario)), 0);
    const { lat, lng } = map.unproject(map.project(view.shown(centre)).add(L.point(arrow).multiplyBy(isLong ? 50 : 10)));
    return moveTo([clamp(lat, -90, 90), lng], 1);
  }

  addHandle(map, view, state, {
    icon: symbolIcon("handle", "hf-handle", 44, 10),
    title: "Centre. Drag it, or move it with the arrow keys; Escape returns it.",
    zIndexOffset: 1000,
    placeOf: () => state.scenario.centre,
    moveTo: (place, isDropped) => moveTo(place, isDropped ? SNAP_PIXELS : -1),
    step,
    open: (containerPoint) => state.fire("centreclick", { containerPoint }),
  });
}

function addStars(map, plan, view, state) {
  for (const slot of plan.nationals.keys()) {
    const current = () => state.scenario.nationals[slot];
    const moveToSite = (row) => row !== current() && state.moveNational(slot, row);

    function moveTo(place) {
      const { wish, nationals } = state.scenario;
      const [x, y] = view.pixel(place);
      const isTaken = (row) => row !== nationals[slot] && nationals.includes(row);
      moveToSite(plan.leastSite(current(), wish, (row) => (isTaken(row) ? Infinity : Math.hypot(view.sites[2 * row] - x, view.sites[2 * row + 1] - y))));
    }

    addHandle(map, view, state, {
      icon: symbolIcon("national", "hf-handle hf-national-site", 30, 6.2, plan.nationalColours?.[slot] ?? GOLD),
      title: "National hub. Drag it to another site, or move it with the arrow keys; Escape returns it.",
      zIndexOffset: 1000,
      placeOf: () => plan.place(current()),
      moveTo,
      step: (arrow) => moveToSite(nextSite(current(), arrow, plan, view, state.scenario)),
      open: () => state.select(current(), "map"),
    });
  }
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
    const place = placeIn(spot.value);
    const isHome = spot.value === coordinates(plan.ranked(0).centre);
    if (place && state.ask({ centre: isHome ? null : place })) {
      map.panInside(view.shown(state.scenario.centre), { padding: [40, 40], animate: false });
      return;
    }
    spot.setCustomValidity(place ? NO_CRS_HERE : "Give latitude and longitude in degrees, such as 49.9, -97.2.");
    spot.reportValidity();
  });
  spot.addEventListener("input", () => spot.setCustomValidity(""));
  state.on("scenario", show);
  show();
}

/** The place that a text gives in degrees, or null. */
function placeIn(text) {
  const place = text.replaceAll("−", "-").split(/[\s,;]+/).filter(Boolean).map(Number);
  return place.length === 2 && Math.abs(place[0]) <= 90 && Math.abs(place[1]) <= 360 ? place : null;
}

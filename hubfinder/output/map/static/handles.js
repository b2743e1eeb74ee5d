// What can be dragged or moved by key: the centre of spread, and the national hubs of travel.

const SNAP_PIXELS = 4;
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const NO_CRS_HERE = "The plan’s CRS is cut or undefined at or near this spot.";

// A click that slips by fewer pixels than this is no drag.
L.Draggable.mergeOptions({ clickTolerance: 8 });

/** A marker at `placeOf()`, called `nameOf()`. It calls `moveTo(place, isDropped)`, `step(arrow, isLong)`, `open(point)` and `putBack()`. */
function addHandle(map, view, state, { icon, nameOf, placeOf, moveTo, step, open, putBack }) {
  const handle = L.marker(view.shown(placeOf()), { icon, draggable: true, autoPan: true, zIndexOffset: 1000 }).addTo(map);
  const grip = handle.getElement();
  const held = () => [clamp(handle.getLatLng().lat, -90, 90), handle.getLatLng().lng];
  let [frame, isDragged, offset, hasPopup] = [null, false, null, false];

  function settle() {
    if (!isDragged) handle.setLatLng(view.shown(placeOf()));
    grip.title = `${nameOf()}. Drag it, or move it with the arrow keys; Escape returns it.`;
    grip.setAttribute("aria-label", grip.title);
  }

  // Leaflet ignores a move back to where the drag began, so the release itself places the marker.
  grip.addEventListener("pointerdown", (event) => {
    offset = map.latLngToContainerPoint(handle.getLatLng()).subtract(map.mouseEventToContainerPoint(event));
  });
  listen(map, document, "pointerup", (event) => {
    if (isDragged) handle.setLatLng(map.containerPointToLatLng(map.mouseEventToContainerPoint(event).add(offset)));
  });
  handle.on("dragstart", () => (isDragged = state.isMoving = true));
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
    state.rest();
  });
  handle.on("click", ({ originalEvent }) => open(map.mouseEventToContainerPoint(originalEvent)));
  grip.addEventListener("keydown", (event) => {
    if (event.key === "Escape" && !hasPopup && !event.repeat) putBack();
    if (event.key === "Enter") open(map.latLngToContainerPoint(handle.getLatLng()));
    if (!ARROWS[event.key] || event.altKey || event.metaKey) return;
    L.DomEvent.stop(event);
    state.isMoving = true;
    step(ARROWS[event.key], event.shiftKey);
    map.panInside(handle.getLatLng(), { padding: [40, 40], animate: false });
  });
  for (const type of ["keyup", "blur"]) grip.addEventListener(type, () => isDragged || state.rest());
  map.on("popupopen popupclose", ({ type }) => (hasPopup = type === "popupopen"));
  state.on("scenario", settle);
  settle();
  return handle;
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
    nameOf: () => "Centre",
    placeOf: () => state.scenario.centre,
    moveTo: (place, isDropped) => moveTo(place, isDropped ? SNAP_PIXELS : -1),
    step,
    open: (containerPoint) => state.fire("centreclick", { containerPoint }),
    putBack: () => state.scenario.wish.centre && state.ask({ centre: null }),
  });
}

function addStars(map, plan, view, state) {
  for (const slot of plan.nationals.keys()) {
    const current = () => state.scenario.nationals[slot];
    const moveToSite = (row) => row !== current() && state.moveNational(slot, row);

    function moveTo(place) {
      const { wish, nationals } = state.scenario;
      const pixel = view.pixel(place);
      const isTaken = (row) => row !== nationals[slot] && nationals.includes(row);
      moveToSite(plan.leastSite(current(), wish, (row) => (isTaken(row) ? Infinity : view.apart(row, pixel))));
    }

    const star = addHandle(map, view, state, {
      icon: symbolIcon("national", "hf-handle hf-national-site", 30, 6.2, plan.nationalColours?.[slot] ?? GOLD),
      nameOf: () => `National hub ${plan.label(current())}`,
      placeOf: () => plan.place(current()),
      moveTo,
      step: (arrow) => moveToSite(nextSite(current(), arrow, plan, view, state.scenario)),
      // A star is wider than the gap to some hubs.
      open(point) {
        const row = siteAt(point, map, plan, view, state);
        const { hubs, nationals } = state.scenario;
        const isBeside = map.latLngToContainerPoint(star.getLatLng()).distanceTo(point) > 1.5;
        state.select(isBeside && [...hubs, ...nationals].includes(row) ? row : current(), "map");
      },
      putBack: () => state.returnNational(slot),
    });
    star.on("dragend", () => state.fire("drop", { slot }));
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

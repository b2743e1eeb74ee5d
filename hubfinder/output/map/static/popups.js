// Which site is meant by a click, and where its popup opens.

/** Sites within so many pixels of each other cannot be told apart. */
const SAME_SPOT = 9;

/** The site at a point of the map, or null. A hub is found from further off than a candidate. */
function siteAt(point, map, plan, view, state) {
  const window = new Window2D(map, 0);
  const { hubs, nationals } = state.scenario;
  const touchSlack = isTouched() ? 8 : 0;
  let [found, nearest] = [null, 7 + touchSlack];
  function consider(row, bonus) {
    const across = window.x(view.sites[2 * row]) - point.x;
    if (Math.abs(across) > 30) return;
    const distance = Math.hypot(across, window.y(view.sites[2 * row + 1]) - point.y) - bonus;
    if (distance < nearest) [found, nearest] = [row, distance];
  }
  for (const row of [...nationals, ...hubs]) consider(row, 5);
  for (const row of state.scenario.wish.banned) consider(row, 2);
  if (state.layers.candidates) for (let row = 0; row < plan.size; row++) consider(row, 0);
  return found;
}

/** The few sites that are drawn at the spot of one: those with an IATA code first, and then the nearest. */
function neighboursOf(row, map, plan, view) {
  const pixels = (other) => 2 ** map.getZoom() * view.apart(other, view.sitePixel(row));
  const isKnown = (other) => Boolean(plan.codes(other)[1]);
  const rows = [...plan.sites.ident.keys()].filter((other) => other !== row && pixels(other) < SAME_SPOT);
  return rows.sort((a, b) => isKnown(b) - isKnown(a) || pixels(a) - pixels(b)).slice(0, 3);
}

function addPopups(map, plan, view, state) {
  const popup = L.popup({ offset: [0, -4], autoPan: false });
  const tip = L.tooltip({ direction: "top", offset: [0, -12] });
  const hasFocus = () => popup.getElement()?.contains(document.activeElement);
  let opener = null;

  /** The part of the window in which the map is under no control. */
  function clearRoom() {
    const [frame, zoom, bar] = [map.getContainer(), map.zoomControl?.getContainer(), byId("status")].map((part) => part?.getBoundingClientRect());
    return { left: (zoom?.right ?? frame.left) + 6, top: frame.top + 6, right: frame.right - 6, bottom: Math.min(frame.bottom - 42, bar.top - 24) };
  }

  /** Open the popup at a size that fits that room, and move the map and the page until it is there. */
  function open(content, place) {
    const { left, top, right, bottom } = clearRoom();
    const maxWidth = Math.min(right - left - 30, isTouched() ? 400 : 300);
    Object.assign(popup.options, { maxWidth, minWidth: Math.min(maxWidth, isTouched() ? 400 : 220) });
    content.style.maxHeight = `${Math.min(bottom - top, innerHeight) - 26}px`;
    // A phone would bring its keyboard back for a field.
    if (!hasFocus()) opener = isTouched() && document.activeElement.matches("input") ? null : document.activeElement;
    tip.remove();
    popup.setLatLng(view.shown(place)).setContent(content).openOn(map);
    const box = popup.getElement().getBoundingClientRect();
    const shift = [Math.min(box.left - left, Math.max(box.right - right, 0)), Math.min(box.top - top, Math.max(box.bottom - bottom, 0))];
    map.panBy(shift, { animate: false });
    popup.getElement().scrollIntoView({ block: "nearest" });
    content.focus({ preventScroll: true });
  }

  function showSelection({ from }) {
    const row = state.selected;
    if (row === null) return;
    const place = view.shown(plan.place(row));
    if (from !== "map") {
      const zoom = from === "search" ? Math.max(map.getZoom(), 7) : map.getZoom();
      if (from === "search" || !view.holds(place)) map.setView(place, zoom, { animate: false });
      document.querySelector(".hf-view").scrollIntoView({ block: "nearest" });
    }
    open(sitePopup(row, plan, state, neighboursOf(row, map, plan, view)), place);
  }

  /** A star that is dropped on several sites at once asks which one was meant. */
  function showChoice({ slot }) {
    const { nationals, wish } = state.scenario;
    const others = neighboursOf(nationals[slot], map, plan, view).filter((row) => !nationals.includes(row) && !wish.banned.includes(row));
    const actions = others.map((row) => button(plan.label(row), () => state.moveNational(slot, row)));
    if (others.length) open(popupOf(plan.name(nationals[slot]), "The national hub is now here. Or did you mean:", [], actions), plan.place(nationals[slot]));
  }

  function showCentre() {
    const { centre, wish } = state.scenario;
    const what = wish.centre ? "The spot that the cost is taken to" : "The weighted mean of the hubs";
    open(popupOf(wish.centre ? "Centre" : "Barycenter", what, [["Place", coordinates(centre)]]), centre);
  }

  function showTip() {
    const row = state.pointed;
    map.getContainer().classList.toggle("hf-pointing", row !== null);
    if (row === null || row === state.selected) tip.remove();
    else tip.setLatLng(view.shown(plan.place(row))).setContent(element("bdi", {}, plan.name(row))).addTo(map);
  }

  function showUnserved(point) {
    const isHit = ({ place }) => map.latLngToContainerPoint(view.shown(place)).distanceTo(point) < 10;
    const region = state.layers.unserved && plan.unserved.find(isHit);
    if (region) open(popupOf(region.name, "Unserved: it has open sites, but no candidate", []), region.place);
  }

  const under = ({ containerPoint }) => siteAt(containerPoint, map, plan, view, state);
  map.on("click", (event) => {
    state.select(under(event), "map");
    if (state.selected === null) showUnserved(event.containerPoint);
  });
  map.on("mousemove", (event) => {
    const { buttons, target } = event.originalEvent;
    state.pointAt(buttons || target.closest(".leaflet-popup, .leaflet-control") ? null : under(event));
  });
  map.on("mouseout zoomstart", () => state.pointAt(null));
  state.on("centreclick", (event) => {
    const row = under(event);
    const [national] = state.scenario.nationals;
    const isHub = row !== null && (row === national || state.scenario.hubs.includes(row));
    if (isHub || plan.atAirport) state.select(isHub ? row : national, "map");
    else showCentre();
  });

  popup.on("remove", () => {
    state.select(null, "map");
    if (hasFocus()) focusOn(opener);
  });
  listen(map, document, "keydown", ({ key }) => key === "Escape" && map.closePopup());
  state.on("selection", showSelection).on("drop", showChoice).on("pointer", showTip).on("scenario", () => map.closePopup());
}

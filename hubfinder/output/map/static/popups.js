// What a site says when it is pointed at or selected.

const CODE_NAMES = ["ICAO", "IATA", "GPS", "Local"];

/** The site at a point of the map, or null. A hub is found from further off than a candidate. */
function siteAt(point, map, plan, view, state) {
  const window = new Window2D(map, 0);
  const { hubs, nationals } = state.scenario;
  const touchSlack = matchMedia("(pointer: coarse)").matches ? 8 : 0;
  let [found, nearest] = [null, 7 + touchSlack];
  function consider(row, bonus) {
    const across = window.x(view.sites[2 * row]) - point.x;
    if (Math.abs(across) > 30) return;
    const distance = Math.hypot(across, window.y(view.sites[2 * row + 1]) - point.y) - bonus;
    if (distance < nearest) [found, nearest] = [row, distance];
  }
  for (const row of nationals) consider(row, 7);
  for (const row of hubs) consider(row, 5);
  for (const row of state.scenario.wish.banned) consider(row, 2);
  if (state.layers.candidates) for (let row = 0; row < plan.size; row++) consider(row, 0);
  return found;
}

function popupOf(title, subtitle, facts, ...actions) {
  const entries = facts
    .filter(([, value]) => value)
    .flatMap(([term, value]) => [element("dt", {}, term), element("dd", {}, element("bdi", {}, value))]);
  return element(
    "div",
    { className: "hf-popup", tabIndex: -1 },
    element("h2", {}, element("bdi", {}, title)),
    element("small", {}, subtitle),
    element("dl", {}, ...entries),
    ...actions,
  );
}

/** The buttons that open, close or move a hub that is free of the regions. */
function openingActions(row, plan, state) {
  const { wish } = state.scenario;
  const hubs = plan.hubsUnder(wish);
  if (hubs.includes(row)) return hubs.length > 1 ? [button("Close this hub", () => state.ban(row))] : [];
  const nearest = hubs[plan.nearestOf(hubs)(plan.place(row)).slot];
  const move = () => state.ask(plan.banning(nearest, plan.forcing(row, wish)));
  return [button("Open a hub here", () => state.force(row)), button(`Move ${plan.city(nearest)} here`, move)];
}

/** The buttons that put a what-if about a site. */
function siteActions(row, plan, state) {
  if (plan.anywhere) return openingActions(row, plan, state);
  const { wish, nationals } = state.scenario;
  if (wish.banned.includes(row)) return [button("Allow again", () => state.ask({ banned: without(wish.banned, row) }))];
  const actions = [];
  if (state.scenario.hubs[plan.regionOf[row]] !== row && plan.canForce(row, NO_WISH)) actions.push(button("Make it the hub", () => state.force(row)));
  if (plan.spread) actions.push(button("Centre here", () => state.ask({ centre: plan.place(row) })));
  else if (!nationals.includes(row)) {
    const { slot } = plan.flight(row, nationals);
    const instead = nationals.length > 1 ? `, not ${plan.city(nationals[slot])}` : "";
    actions.push(button(`National hub here${instead}`, () => state.moveNational(slot, row)));
  }
  if (plan.canBan(row, wish)) actions.push(button("Rule out", () => state.ban(row)));
  return actions;
}

/** The heaviest links of the national hub at a position, as facts of its popup. */
function linksAt(slot, plan, { nationals, links = [] }) {
  const own = links.filter(({ a, b }) => a === slot || b === slot).sort((one, other) => other.flow - one.flow);
  return own.slice(0, 5).map(({ a, b, flow, km }) => ["Link", `${plan.label(nationals[a + b - slot])}: ${compact(flow)} over ${figure(km)} km`]);
}

function sitePopup(row, plan, state) {
  const { sites, regions } = plan;
  const { hubs, nationals, feeds, distances, centre, wish } = state.scenario;
  const region = plan.regionOf[row];
  const slot = plan.slotOf(row, state.scenario);
  const isHub = hubs[slot] === row;
  const isNational = nationals.includes(row);
  const role = dotted(
    isNational && "National hub",
    isHub && (plan.isForced(row, wish) ? "Fixed hub" : "Hub"),
    !isHub && !isNational && (wish.banned.includes(row) ? (plan.anywhere ? "Closed" : "Ruled out") : "Candidate"),
    !plan.anywhere && plan.ends[region] - regions.start[region] === 1 && "Its region’s only candidate",
    plan.filled.has(row) && "Filled from a wider preset",
  );
  const codes = plan.codes(row);
  const named = codes.map((code, kind) => code && codes.indexOf(code) === kind && `${CODE_NAMES[kind]} ${code}`);
  const own = isHub && (plan.flows || plan.anywhere) && nationals.length > 0 && { slot: feeds[slot], km: distances[slot] };
  const flight = own || (plan.travel ? plan.flight(row, nationals) : plan.spread && { km: geodesicKm(plan.place(row), wish.centre ? centre : plan.place(nationals[0])) });
  const end = wish.centre ? "the centre" : flight && nationals.length > 1 ? plan.label(nationals[flight.slot]) : "the national hub";
  const ground = plan.anywhere ? (state.scenario.means[slot] ?? null) : plan.groundKm(row);
  const kilometres = (km, words, unit = "km") => element("span", {}, showNumber(element("data"), km), ` ${unit} ${words}`);
  const amount = (number) => (number >= 1000 ? figure(number) : number.toLocaleString("en-US", { maximumSignificantDigits: 6 }));
  const facts = [
    ["Region", plan.regionName(row)],
    ["Town", sites.town[row]],
    ["Type", plan.areAirports ? sites.types[sites.type[row]].replaceAll("_", " ") : sites.types[sites.type[row]]],
    ["Codes", dotted(![plan.name(row), ...codes].includes(sites.ident[row]) && sites.ident[row], ...named)],
    ["Runway", sites.runway && (sites.runway[row] ? `${figure(sites.runway[row])} m` : "not known")],
    [plan.weightName, plan.anywhere ? isHub && amount(state.scenario.loads[slot]) : plan.isWeighted && `${amount(regions.weight[region])} in its region`],
    ["Capacity", isHub && plan.fullness && `${figure(100 * plan.fullness[slot])} % used`],
    ["Ground", ground !== null && kilometres(ground, "to it, on average", plan.groundUnit)],
    ["Site cost", sites.cost && `${figure(sites.cost[row])} ${plan.unit}`],
    ["As a national hub", plan.travel?.opening && `${figure(plan.opening(row))} ${plan.unit}`],
    ["Distance", flight && !(!plan.spread && isNational && !flight.km) && kilometres(flight.km, `to ${end}`)],
    ["Serves", !plan.spread && isNational && plan.served(nationals.indexOf(row), state.scenario)],
    ...linksAt(nationals.indexOf(row), plan, state.scenario),
  ];
  const notices = plan.notices.filter(({ rows }) => rows.includes(row)).map(({ text }) => element("p", { className: "hf-caution" }, isolated(text)));
  const links = Object.entries(sites.links)
    .filter(([, addresses]) => addresses[row])
    .map(([label, addresses]) => element("a", { href: addresses[row].replace(/^\//, "https://en.wikipedia.org/wiki/"), target: "_blank", rel: "noopener noreferrer" }, label));
  return popupOf(plan.name(row), role, facts, ...notices, element("p", {}, ...siteActions(row, plan, state)), ...links);
}

function addPopups(map, plan, view, state) {
  const popup = L.popup({ offset: [0, -4], minWidth: 200, maxWidth: 280, autoPanPadding: [12, 12] });
  const tip = L.tooltip({ direction: "top", offset: [0, -12] });
  let opener = null;

  function showSelection({ from }) {
    const row = state.selected;
    if (row === null) return;
    const place = view.shown(plan.place(row));
    const content = sitePopup(row, plan, state);
    if (from !== "map") {
      const zoom = from === "search" ? Math.max(map.getZoom(), 7) : map.getZoom();
      if (from === "search" || !view.holds(place)) map.setView(place, zoom, { animate: false });
      map.getContainer().scrollIntoView({ block: "nearest" });
    }
    tip.remove();
    popup.options.maxHeight = Math.max(map.getSize().y - 90, 120);
    popup.setLatLng(place).setContent(content).openOn(map);
    opener = from === "map" ? null : document.activeElement;
    if (opener) content.focus({ preventScroll: true });
  }

  function showCentre() {
    const { centre, wish } = state.scenario;
    const what = wish.centre ? "The spot that the cost is taken to" : "The weighted mean of the hubs";
    const content = popupOf(wish.centre ? "Centre" : "Barycenter", what, [["Place", coordinates(centre)]]);
    map.openPopup(content, view.shown(centre), { offset: [0, -10] });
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
    if (region) map.openPopup(popupOf(region.name, "Unserved: it has open sites, but no candidate", []), view.shown(region.place));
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
    if (popup.getElement().contains(document.activeElement)) (opener ?? map.getContainer()).focus({ preventScroll: true });
  });
  map.getContainer().addEventListener("keydown", ({ key }) => key === "Escape" && map.closePopup());
  state.on("selection", showSelection).on("pointer", showTip).on("scenario", () => map.closePopup());
}

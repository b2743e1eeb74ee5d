// Candidates, spokes, links and hubs.

/** More hubs than this in view cannot be told apart, and are drawn as a mass. */
const CROWD = 500;
/** A warning stands so many pixels up and to the right of its site. */
const WARNING_OFFSET = 11;

/** The rows whose sites lie in a window. */
function rowsIn(window, view, rows) {
  return rows.filter((row) => window.holds(window.x(view.sites[2 * row]), window.y(view.sites[2 * row + 1]), 12));
}

/** A radius at which `count` marks leave the window mostly clear. */
const radiusFor = (count, window, share, least, most) =>
  clamp(share * Math.sqrt(window.area / (count + 1)), least, most);

/** A radius at which most of the hubs in a window stand clear of each other. */
function hubRadius(window, view, rows) {
  if (rows.length > CROWD) return radiusFor(rows.length, window, 0.06, 1.8, 3.5);
  const spots = rows.map((row) => window.at(view.sitePixel(row)));
  const gapFrom = (a) => Math.min(...spots.map((b) => (a === b ? Infinity : (a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2)));
  const squares = Float64Array.from(spots, gapFrom).sort();
  return clamp(0.3 * Math.sqrt(squares[rows.length >> 1] ?? Infinity), rows.length > 100 ? 3.5 : 4.2, 6);
}

/** The candidates and the demand share a sheet, as each sheet slows every frame. */
function addCandidates(map, plan, view, state) {
  // With several national hubs, colour is theirs; with hubs anywhere, it is the catchments'.
  const colours = plan.regions.colour.map((colour) => (plan.nationalColours || plan.anywhere ? GREY : colour));
  const byColour = new Map(colours.map((colour) => [colour, []]));
  plan.regionOf.forEach((region, row) => byColour.get(colours[region]).push(row));
  const demand = plan.demand && demandLayer(map, plan, view, state);

  function paint(pen, window) {
    if (state.layers.demand) demand.paint(pen, window);
    if (!state.layers.candidates) return;
    const groups = [...byColour].map(([colour, rows]) => [colour, rowsIn(window, view, rows)]);
    const count = groups.reduce((sum, [, rows]) => sum + rows.length, 0);
    const radius = radiusFor(count, window, 0.046, count > 1000 ? 0.7 : 1.8, plan.demand ? 2.2 : 3);
    pen.globalAlpha = count > 3000 ? 0.5 : count > 400 ? 0.7 : 0.85;
    Object.assign(pen, { strokeStyle: `${INK}55`, lineWidth: 0.6 });
    const isCovered = new Uint8Array((window.size.x + 1) * (window.size.y + 1));
    for (const [colour, rows] of groups) {
      pen.fillStyle = colour;
      for (const row of rows) {
        const [x, y] = [window.x(view.sites[2 * row]), window.y(view.sites[2 * row + 1])];
        if (radius < 1.2) {
          // Specks: one to a pixel is enough.
          const pixel = Math.round(y) * window.size.x + Math.round(x);
          if (!isCovered[pixel]) pen.fillRect(x - radius, y - radius, 2 * radius, 2 * radius);
          isCovered[pixel] = 1;
          continue;
        }
        pen.beginPath();
        pen.arc(x, y, radius, 0, 2 * Math.PI);
        pen.fill();
        if (radius > 2) pen.stroke();
      }
    }
  }

  const sheet = new Sheet("candidates", 410, paint, () => boxOf([view.sites, demand?.pixels() ?? []])).addTo(map);
  state.on(plan.catchment ? "layers scenario" : "layers", sheet.repaintSoon, sheet);
}

/** The hubs that a scenario is set against: the plan's, or those of the plan that it is compared with. */
function formerOf(plan, scenario) {
  const { ident } = plan.sites;
  const described = (rows) => rows.map((row) => ({ ident: ident[row], place: plan.place(row) }));
  const base = plan.other ?? { hubs: described(plan.hubs), nationals: described(plan.travel ? plan.nationals : []) };
  const lacking = (sites, rows) => {
    const now = new Set(rows.map((row) => ident[row]));
    return sites.filter((site) => !now.has(site.ident));
  };
  const before = new Set(base.hubs.map((site) => site.ident));
  const hubs = scenario.extra === null ? plan.hubsUnder(scenario.wish) : scenario.hubs;
  return {
    hubs: lacking(base.hubs, hubs),
    nationals: lacking(base.nationals, scenario.nationals),
    changed: new Set(hubs.filter((row) => !before.has(ident[row]))),
  };
}

const warnedRows = (plan) => [...new Set(plan.notices.flatMap(({ rows }) => rows))];

function addHubs(map, plan, view, state) {
  const count = plan.hubs.length;
  let spokes = [];

  /** A region's spoke, which is traced again only when one of its ends has moved. */
  function spokeOf(region) {
    const { hubs, targets } = state.scenario;
    const key = `${hubs[region]} ${targets[region]}`;
    if (spokes[region]?.key !== key) spokes[region] = { key, lines: view.spoke(targets[region], plan.place(hubs[region]), count > 300 ? 6 : 2) };
    return spokes[region].lines;
  }

  // A region whose hub is all but its national hub has no spoke to show its weight by.
  const short = plan.distances.reduce((most, km) => Math.max(most, km)) / 50;
  const heaviest = plan.loads.reduce((most, weight, region) => Math.max(most, plan.distances[region] > short ? weight : 0), 0);
  let radius;

  const widestLine = () => clamp(Math.min(map.getSize().x, map.getSize().y) / 110, 4, 8) * (count > 300 ? 0.6 : 1);
  const linkLines = ({ a, b }) => view.spoke(...[a, b].map((slot) => plan.place(state.scenario.nationals[slot])), 2);
  const heaviestLink = (plan.ownLinks ?? []).reduce((most, { flow }) => Math.max(most, flow), 0);

  function paintLinks(pen, window) {
    pen.save();
    if (view.rim && !view.isAzimuthal && window.zoom < 5) pen.clip(window.pathOf(view.rim));
    Object.assign(pen, { globalAlpha: 0.7, lineCap: "butt", strokeStyle: INK });
    for (const link of state.scenario.links.filter(({ flow }) => flow > 0)) {
      pen.lineWidth = clamp((1.5 * widestLine() * link.flow) / (heaviestLink || link.flow), 0.7, 4 * widestLine());
      pen.beginPath();
      for (const line of linkLines(link)) window.trace(pen, line);
      pen.stroke();
    }
    pen.restore();
  }

  const reachOf = (row) => view.flatten(ringAround(view.shown(plan.place(row)), plan.reach));

  function paintReach(pen, window) {
    pen.save();
    if (view.rim && !view.isAzimuthal && window.zoom < 5) pen.clip(window.pathOf(view.rim));
    state.scenario.hubs.forEach((row, slot) => stroke(pen, window.pathOf(reachOf(row)), `${plan.colour(slot, state.scenario)}cc`, 1.2));
    pen.restore();
  }

  function paintSpokes(pen, window) {
    const [hairline, widest] = [1 / pen.getTransform().a, widestLine() * (plan.flows ? 0.6 : 1)];
    const plain = count > 300 ? hairline : count > 30 ? 1 : 1.3;
    pen.save();
    if (view.rim && !view.isAzimuthal && window.zoom < 5) pen.clip(window.pathOf(view.rim));
    pen.globalAlpha = clamp((plan.nationalColours ? 5 : 2.2) / Math.sqrt(count), 0.035, plan.nationalColours ? 0.7 : 0.5);
    Object.assign(pen, { lineCap: "butt", lineJoin: "bevel" });
    plan.loads.forEach((weight, region) => {
      pen.strokeStyle = plan.nationalColours?.[state.scenario.feeds[region]] ?? INK;
      pen.lineWidth = plan.isWeighted ? clamp((widest * weight) / (heaviest || 1), Math.min(plain, 0.9), 4 * widest) : plain;
      pen.beginPath();
      for (const line of spokeOf(region)) window.trace(pen, line);
      pen.stroke();
    });
    pen.restore();
  }

  function paint(pen, window) {
    const { scenario } = state;
    const { hubs, nationals, barycenter, wish } = scenario;
    const [shown, former] = [rowsIn(window, view, hubs), formerOf(plan, scenario)];
    const forced = new Set(plan.anywhere ? plan.fixed : plan.forcedBy(wish).values());
    if (!sheet.isTight) radius = hubRadius(window, view, shown);
    const mark = (name, pixel, colour, size = radius) => SYMBOLS[name](pen, ...window.at(pixel), colour, size);
    if (state.layers.reach) paintReach(pen, window);
    if (state.layers.spokes) paintSpokes(pen, window);
    if (state.layers.links) paintLinks(pen, window);
    if (state.layers.unserved) for (const { place } of plan.unserved) mark("unserved", view.pixel(place));
    if (scenario.extra === null) for (const row of wish.forced) mark("changed", view.sitePixel(row));
    for (const row of shown) {
      const region = plan.slotOf(row, scenario);
      const name = forced.has(row) ? "fixed" : plan.filled.has(row) ? "filled" : "hub";
      // The national hub's star would hide a mark of the usual size.
      const size = nationals.includes(row) && name !== "hub" ? 10 : radius;
      if (former.changed.has(row)) mark("changed", view.sitePixel(row), null, size);
      if (shown.length > CROWD) mark(name, view.sitePixel(row), plan.colour(region, scenario), size);
      else stamp(pen, name, window.at(view.sitePixel(row)), plan.colour(region, scenario), size);
    }
    // These are open marks, which grow until they show around a star or a hub that would hide them.
    const isUnder = (rows, pixel, pixels) => rows.some((row) => window.scale * view.apart(row, pixel) < pixels);
    for (const [name, sites] of [["former", former.hubs], ["formerNational", former.nationals]]) {
      for (const pixel of sites.map(({ place }) => view.pixel(place))) {
        const size = isUnder(nationals, pixel, 12) ? 13 : plan.other && isUnder(shown, pixel, 7) ? radius + 4 : radius;
        mark(name, pixel, null, size);
      }
    }
    for (const row of wish.banned) mark("banned", view.sitePixel(row));
    if (plan.spread && plan.atAirport && barycenter) mark("barycenter", view.pixel(barycenter));
  }

  function extent() {
    const { scenario } = state;
    const { hubs, nationals } = formerOf(plan, scenario);
    const places = [...[...hubs, ...nationals, ...plan.unserved].map(({ place }) => place), ...[...scenario.hubs, ...scenario.wish.banned, ...scenario.wish.forced].map((row) => plan.place(row))];
    if (scenario.barycenter) places.push(scenario.barycenter);
    return boxOf([view.flatten(places.map((place) => view.shown(place))), ...scenario.targets.flatMap((_, region) => spokeOf(region)), ...(plan.reach ? scenario.hubs.map(reachOf) : []), ...(scenario.links ?? []).flatMap(linkLines)]);
  }

  const sheet = new Sheet("hubs", 420, paint, extent);
  sheet.addTo(map);
  state.on("layers scenario", sheet.repaintSoon, sheet);
  view.on("projection", () => (spokes = []));
}

function symbolIcon(symbol, className, size, radius, colour, offset = 0) {
  const html = paintSymbol(element("canvas"), symbol, size, radius, colour);
  return L.divIcon({ html, className, iconSize: [size, size], iconAnchor: [size / 2 - offset, size / 2 + offset] });
}

/** The marks above all others: warnings, a star that is no handle, and rings on the selected and pointed sites. */
function addHighlights(map, plan, view, state) {
  function follow(event, icon, rowOf, zIndexOffset = 2000) {
    const marker = L.marker([0, 0], { icon, interactive: false, keyboard: false, zIndexOffset });
    const update = () => (rowOf() === null ? marker.remove() : marker.setLatLng(view.shown(plan.place(rowOf()))).addTo(map));
    if (event) state.on(event, update);
    update();
  }
  for (const slot of plan.travel ? [] : plan.nationals.keys()) {
    follow("scenario", symbolIcon("national", "hf-national-site", 30, 5.5, plan.nationalColours?.[slot] ?? GOLD), () => state.scenario.nationals[slot]);
  }
  for (const row of warnedRows(plan)) follow(null, symbolIcon("warning", "hf-warning-site", 22, 0, null, WARNING_OFFSET), () => row, 500);
  follow("selection", symbolIcon("selected", "hf-selected-site", 30), () => state.selected);
  follow("pointer", symbolIcon("selected", "hf-selected-site", 30), () => state.pointed);
}

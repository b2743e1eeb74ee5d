// Candidates, spokes and hubs. The legend's symbols are drawn by the same code as the map's.

const INK = "#1c2733";
const ACCENT = "#0b5cad";
const CHANGE = "#e66a00";
/** More hubs than this in view cannot be told apart, and are drawn as a mass. */
const CROWD = 500;

function circle(x, y, radius) {
  const path = new Path2D();
  path.arc(x, y, radius, 0, 2 * Math.PI);
  return path;
}

/** A polygon with its first corner at the top, whose corners take their radii in turn. */
function polygon(x, y, corners, radii, turn = 0) {
  const path = new Path2D();
  for (let corner = 0; corner < corners; corner++) {
    const [angle, radius] = [(2 * Math.PI * (corner + turn)) / corners, radii[corner % radii.length]];
    path.lineTo(x + radius * Math.sin(angle), y - radius * Math.cos(angle));
  }
  path.closePath();
  return path;
}

/** Strokes that run outward from one radius to another, in four directions. */
function rays(x, y, from, to, turn = 0) {
  const path = new Path2D();
  for (let ray = 0; ray < 4; ray++) {
    const [across, down] = [Math.cos(((ray + turn) * Math.PI) / 2), Math.sin(((ray + turn) * Math.PI) / 2)];
    path.moveTo(x + from * across, y + from * down);
    path.lineTo(x + to * across, y + to * down);
  }
  return path;
}

function haloed(pen, path, colour, width) {
  stroke(pen, path, "#fff", width + 2);
  stroke(pen, path, colour, width);
}

function badge(pen, path, colour, radius) {
  if (radius > 3) stroke(pen, path, "#fff", Math.min(0.7 * radius, 3.6));
  fill(pen, path, colour);
  stroke(pen, path, INK, clamp(radius / 4, 0.4, 1.5));
}

const SYMBOLS = {
  hub: (pen, x, y, colour, radius) => badge(pen, circle(x, y, radius), colour, radius),
  fixed: (pen, x, y, colour, radius) => badge(pen, polygon(x, y, 4, [1.35 * radius], 0.5), colour, radius),
  filled: (pen, x, y, colour, radius) => badge(pen, polygon(x, y, 3, [1.4 * radius]), colour, radius),
  national: (pen, x, y) => badge(pen, polygon(x, y, 10, [10.5, 4.6]), "#ffc421", 10),
  unserved: (pen, x, y, _, radius) => haloed(pen, rays(x, y, 0, radius, 0.5), "#6b7785", radius / 3),
  barycenter: (pen, x, y) => haloed(pen, rays(x, y, 0, 7), ACCENT, 2),
  changed: (pen, x, y, _, radius) => stroke(pen, circle(x, y, radius + 3.2), CHANGE, radius / 2.4),
  former: (pen, x, y, _, radius) => haloed(pen, circle(x, y, 0.75 * radius), "#6b7785", 1.3),
  selected: (pen, x, y) => haloed(pen, circle(x, y, 12), ACCENT, 2),
  handle(pen, x, y, _, radius) {
    const path = circle(x, y, 1.3 * radius);
    path.addPath(rays(x, y, 1.3 * radius, 1.8 * radius));
    haloed(pen, path, ACCENT, 1.2 + radius / 10);
  },
  spoke: (pen, x, y) => stroke(pen, new Path2D(`M${x - 9} ${y + 4}q8 -8 18 -7`), `${INK}99`, 1.2),
  candidates(pen, x, y) {
    fill(pen, circle(x - 6, y + 3, 2.8), "#332288");
    fill(pen, circle(x, y - 4, 2.8), "#cc6677");
    fill(pen, circle(x + 6, y + 3, 2.8), "#44aa99");
  },
};

function paintSymbol(canvas, name, size, radius) {
  SYMBOLS[name](blankPen(canvas, { x: size, y: size }, 3), size / 2, size / 2, "#aab4bf", radius);
  return canvas;
}

/** The rows whose sites lie in a window. */
function rowsIn(window, view, rows) {
  return rows.filter((row) => window.holds(window.x(view.sites[2 * row]), window.y(view.sites[2 * row + 1]), 12));
}

/** A radius at which `count` marks leave the window mostly clear. */
const radiusFor = (count, window, share, least, most) =>
  clamp(share * Math.sqrt((window.size.x * window.size.y) / (count + 1)), least, most);

/** A radius at which most of the hubs in a window stand clear of each other. */
function hubRadius(window, view, rows) {
  if (rows.length > CROWD) return radiusFor(rows.length, window, 0.06, 1.8, 3.5);
  const spots = rows.map((row) => window.at(view.sitePixel(row)));
  const gapFrom = (a) => Math.min(...spots.map((b) => (a === b ? Infinity : (a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2)));
  const squares = Float64Array.from(spots, gapFrom).sort();
  return clamp(0.3 * Math.sqrt(squares[rows.length >> 1] ?? Infinity), rows.length > 100 ? 3.5 : 4.2, 6);
}

function addCandidates(map, plan, view, state) {
  const byColour = new Map(plan.regions.colour.map((colour) => [colour, []]));
  plan.regionOf.forEach((region, row) => byColour.get(plan.regions.colour[region]).push(row));

  function paint(pen, window) {
    if (!state.layers.candidates) return;
    const groups = [...byColour].map(([colour, rows]) => [colour, rowsIn(window, view, rows)]);
    const count = groups.reduce((sum, [, rows]) => sum + rows.length, 0);
    const radius = radiusFor(count, window, 0.046, count > 1000 ? 0.7 : 1.8, 3);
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

  const sheet = new Sheet("candidates", 410, paint).addTo(map);
  state.on("layers", sheet.repaintSoon, sheet);
}

function addHubs(map, plan, view, state) {
  let spokes = view.spokes(state.scenario);

  function paintSpokes(pen, window) {
    const opacity = clamp(2.2 / Math.sqrt(spokes.length), 0.035, 0.6);
    const width = spokes.length > 300 ? 1 / pen.getTransform().a : spokes.length > 30 ? 1 : 1.3;
    Object.assign(pen, { globalAlpha: opacity, strokeStyle: INK, lineWidth: width });
    for (const line of spokes) {
      pen.beginPath();
      window.trace(pen, line);
      pen.stroke();
    }
    pen.globalAlpha = 1;
  }

  function paint(pen, window) {
    const { hubs, nationals, barycenter } = state.scenario;
    const shown = rowsIn(window, view, hubs);
    const radius = hubRadius(window, view, shown);
    const mark = (name, pixel, colour, size = radius) => SYMBOLS[name](pen, ...window.at(pixel), colour, size);
    if (state.layers.spokes) paintSpokes(pen, window);
    if (state.layers.unserved) for (const { place } of plan.unserved) mark("unserved", view.pixel(place));
    const former = plan.hubs.filter((row, region) => row !== hubs[region]);
    for (const row of rowsIn(window, view, former)) mark("former", view.sitePixel(row));
    for (const row of shown) {
      const region = plan.regionOf[row];
      const name = plan.fixed.has(row) ? "fixed" : plan.filled.has(row) ? "filled" : "hub";
      // The national hub's star would hide a mark of the usual size.
      const size = nationals.includes(row) && name !== "hub" ? 10 : radius;
      if (row !== plan.hubs[region]) mark("changed", view.sitePixel(row), null, size);
      mark(name, view.sitePixel(row), plan.regions.colour[region], size);
    }
    if (plan.spread && plan.atAirport && barycenter) mark("barycenter", view.pixel(barycenter));
  }

  const sheet = new Sheet("hubs", 420, paint).addTo(map);
  state.on("layers", sheet.repaintSoon, sheet);
  state.on("scenario", () => {
    spokes = view.spokes(state.scenario);
    sheet.repaintSoon();
  });
}

/** The marks above all others: the national hub's star, and rings on the selected and pointed sites. */
function addHighlights(map, plan, view, state) {
  function follow(event, symbol, rowOf) {
    const html = paintSymbol(element("canvas"), symbol, 30);
    const icon = L.divIcon({ html, className: `hf-${symbol}-site`, iconSize: [30, 30] });
    const marker = L.marker([0, 0], { icon, interactive: false, keyboard: false, zIndexOffset: 2000 });
    const update = () => (rowOf() === null ? marker.remove() : marker.setLatLng(view.shown(plan.place(rowOf()))).addTo(map));
    state.on(event, update);
    update();
  }
  for (const at of plan.nationals.keys()) follow("scenario", "national", () => state.scenario.nationals[at]);
  follow("selection", "selected", () => state.selected);
  follow("pointer", "selected", () => state.pointed);
}

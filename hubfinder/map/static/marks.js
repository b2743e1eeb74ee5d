// Candidates, spokes and hubs. The legend's symbols are drawn by the same code as the map's.

const INK = "#1c2733";
const ACCENT = "#0b5cad";
const CHANGE = "#e66a00";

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
  if (radius > 4) stroke(pen, path, "#fff", 3.6);
  fill(pen, path, colour);
  stroke(pen, path, INK, radius > 4 ? 1.5 : 0.7);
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

function addCandidates(map, plan, view, state) {
  const byColour = new Map(plan.regions.colour.map((colour) => [colour, []]));
  plan.regionOf.forEach((region, row) => byColour.get(plan.regions.colour[region]).push(row));

  function paint(pen, window) {
    if (!state.layers.candidates) return;
    const groups = [...byColour].map(([colour, rows]) => [colour, rowsIn(window, view, rows)]);
    const count = groups.reduce((sum, [, rows]) => sum + rows.length, 0);
    const radius = radiusFor(count, window, 0.05, 0.75, 3.2);
    pen.globalAlpha = count > 3000 ? 0.6 : 0.9;
    Object.assign(pen, { strokeStyle: `${INK}55`, lineWidth: 0.6 });
    for (const [colour, rows] of groups) {
      pen.fillStyle = colour;
      for (const row of rows) {
        const [x, y] = [window.x(view.sites[2 * row]), window.y(view.sites[2 * row + 1])];
        if (radius < 1.2) {
          pen.fillRect(x - radius, y - radius, 2 * radius, 2 * radius);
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
    const opacity = clamp(2.6 / Math.sqrt(spokes.length), 0.05, 0.6);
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
    const { hubs, national, barycenter } = state.scenario;
    const shown = rowsIn(window, view, hubs);
    const radius = radiusFor(shown.length, window, 0.06, 1.8, 6);
    const mark = (name, pixel, colour) => SYMBOLS[name](pen, ...window.at(pixel), colour, radius);
    if (state.layers.spokes) paintSpokes(pen, window);
    if (state.layers.unserved) for (const { place } of plan.unserved) mark("unserved", view.pixel(place));
    const former = plan.hubs.filter((row, region) => row !== hubs[region]);
    for (const row of rowsIn(window, view, former)) mark("former", view.sitePixel(row));
    for (const row of shown) {
      const region = plan.regionOf[row];
      const name = plan.fixed.has(row) ? "fixed" : plan.filled.has(row) ? "filled" : "hub";
      if (row !== plan.hubs[region]) mark("changed", view.sitePixel(row));
      mark(name, view.sitePixel(row), plan.regions.colour[region]);
    }
    if (plan.atAirport && barycenter) mark("barycenter", view.pixel(barycenter));
    mark("national", view.sitePixel(national));
  }

  const sheet = new Sheet("hubs", 420, paint).addTo(map);
  state.on("layers", sheet.repaintSoon, sheet);
  state.on("scenario", () => {
    spokes = view.spokes(state.scenario);
    sheet.repaintSoon();
  });
}

/** A ring around the selected site, and around the one under the pointer. */
function addHighlights(map, plan, view, state) {
  for (const [event, key] of [["selection", "selected"], ["pointer", "pointed"]]) {
    const html = paintSymbol(element("canvas"), "selected", 30);
    const icon = L.divIcon({ html, className: `hf-${key}-site`, iconSize: [30, 30] });
    const ring = L.marker([0, 0], { icon, interactive: false, keyboard: false });
    state.on(event, () => {
      if (state[key] === null) ring.remove();
      else ring.setLatLng(view.shown(plan.place(state[key]))).addTo(map);
    });
  }
}

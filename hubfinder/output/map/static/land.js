// The background: the plan's countries with their states, and the others in grey.

const LAND = {
  others: { fill: "#e2e3e2", edge: "#b9c0c6" },
  planned: { fill: "#fffdf7", edge: "#8fa0ad" },
  water: "#d9e7f0",
  border: "#c5bfb1",
  graticule: "#8fa0ad55",
};

/** The places of a line that polyline.py has encoded. */
function decodeLine(text, stepsPerDegree) {
  const changes = [];
  for (let index = 0, value = 0, shift = 0; index < text.length; index++) {
    const code = text.charCodeAt(index) - 63;
    value |= (code & 31) << shift;
    shift += 5;
    if (code >= 32) continue;
    changes.push(value & 1 ? ~(value >> 1) : value >> 1);
    value = shift = 0;
  }
  const places = [];
  for (let index = 0, x = 0, y = 0; index < changes.length; index += 2) {
    x += changes[index];
    y += changes[index + 1];
    places.push([y / stepsPerDegree, x / stepsPerDegree]);
  }
  return places;
}

/** A ring's stretches of real coast or border: not its cuts along 180 degrees and at the pole. */
function uncut(places) {
  const onCut = ([latitude, longitude]) => Math.abs(longitude) === 180 || Math.abs(latitude) === 90;
  if (!places.some(onCut)) return null;
  const stretches = [[]];
  places.forEach((place, index) => {
    if (index && onCut(place) && onCut(places[index - 1])) stretches.push([]);
    stretches.at(-1).push(place);
  });
  return stretches.filter((stretch) => stretch.length > 1);
}

function graticule(meridian) {
  const range = (from, to, step) => Array.from({ length: (to - from) / step + 1 }, (_, i) => from + i * step);
  return [
    ...range(-80, 80, 10).map((latitude) => [[latitude, meridian - 180], [latitude, meridian + 180]]),
    ...range(-180, 150, 30).map((longitude) => [-80, 80].map((latitude) => [latitude, nearTo(meridian, longitude)])),
  ];
}

/** The outlines in a view's projection. */
function landShapes(plan, view) {
  const middle = upward([plan.projection.latitude, plan.meridian]);

  /** The copies of a line that can be seen. */
  function seen(places) {
    if (view.isMercator) return [places];
    if (view.isAzimuthal) {
      const heights = places.map((place) => dot(upward(place), middle));
      // Land around the antipode would enclose the whole map.
      return heights.some((height) => height > Math.cos(HORIZON * RADIANS)) && heights.every((height) => height > -0.9) ? [places] : [];
    }
    const turns = [-360, 0, 360].filter((turn) => places.some((place) => Math.abs(place[1] + turn - plan.meridian) < 180));
    return turns.map((turn) => Object.assign(places.map(([lat, lng]) => [lat, lng + turn]), { turn }));
  }

  function shapeOf(places, edges) {
    const line = view.flatten(places);
    const turned = (stretch) => stretch.map(([lat, lng]) => [lat, lng + (places.turn ?? 0)]);
    return { line, edges: edges?.map((stretch) => view.flatten(turned(stretch))), box: boxOf([line]) };
  }

  const shapesOf = (texts) =>
    texts.flatMap((text) => {
      const places = densified(decodeLine(text, plan.land.stepsPerDegree), 1);
      return seen(places).map((copy) => shapeOf(copy, uncut(places)));
    });
  const isPolar = view.isAzimuthal && Math.abs(plan.projection.latitude) > 70;
  return {
    countries: { others: plan.land.others.map(shapesOf), planned: plan.land.planned.map(shapesOf) },
    borders: shapesOf(plan.land.borders),
    lakes: shapesOf(plan.land.lakes),
    grid: isPolar ? graticule(plan.meridian).map((line) => shapeOf(densified(line, 1))) : [],
  };
}

/** Returns the function that paints it. */
function addLand(map, plan, view) {
  let shapes = landShapes(plan, view);
  view.on("projection", () => (shapes = landShapes(plan, view)));
  // From afar, the states of many countries would drown the countries' own borders.
  const bordersFromZoom = plan.land.planned.length > 8 ? 5 : -Infinity;

  /** The shifts of those copies of a shape that are in the window, and large enough to see. */
  function copies({ box: [left, top, right, bottom] }, window, least) {
    const isSpeck = (right - left + bottom - top) * window.scale < least;
    if (isSpeck || window.y(bottom) < 0 || window.y(top) > window.size.y) return [];
    if (!view.period) return window.x(right) < 0 || window.x(left) > window.size.x ? [] : [0];
    const width = view.period * window.scale;
    const shifts = [];
    for (let turn = Math.ceil(-window.x(right) / width); window.x(left) + turn * width < window.size.x; turn++) {
      shifts.push(turn * view.period);
    }
    return shifts;
  }

  function pathsOf(some, window, least = 0) {
    const [area, edge] = [new Path2D(), new Path2D()];
    for (const shape of some) {
      for (const shift of copies(shape, window, least)) {
        window.trace(area, shape.line, shift);
        for (const line of shape.edges ?? [shape.line]) window.trace(edge, line, shift);
      }
    }
    return { area, edge };
  }

  function paint(pen, window) {
    const { countries, borders, lakes, grid } = shapes;
    // A line of one device pixel is drawn many times faster than a wider one.
    const hairline = 1 / pen.getTransform().a;
    const lineWidth = Math.min(hairline, 0.7);
    for (const kind of ["others", "planned"]) {
      const paths = countries[kind].map((rings) => pathsOf(rings, window, kind === "others" ? 1.5 : 0));
      for (const { area } of paths) fill(pen, area, LAND[kind].fill);
      if (kind === "planned" && window.zoom > bordersFromZoom) {
        stroke(pen, pathsOf(borders, window).edge, LAND.border, hairline);
      }
      for (const { edge } of paths) stroke(pen, edge, LAND[kind].edge, lineWidth);
    }
    const water = pathsOf(lakes, window, 3);
    fill(pen, water.area, LAND.water);
    stroke(pen, water.edge, LAND.others.edge, lineWidth);
    stroke(pen, pathsOf(grid, window).edge, LAND.graticule, lineWidth);
    if (!view.rim || window.zoom > 5) return;
    const beyond = window.pathOf(view.rim);
    stroke(pen, beyond, LAND.others.edge, 2 * hairline);
    beyond.rect(0, 0, window.size.x, window.size.y);
    fill(pen, beyond, "#fff");
  }

  // Below the tiles, so that the outlines show wherever a tile is missing.
  new Sheet("land", 150, paint).addTo(map);
  map.attributionControl?.addAttribution("Outlines: Natural Earth");
  return paint;
}

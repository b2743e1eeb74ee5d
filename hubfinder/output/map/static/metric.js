// The space in which the cost is measured. Points have three coordinates; in a plane the third is 0.

function unpack(text) {
  return new Float64Array(Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0)).buffer);
}

/** Lagrange's weights for the `count` grid lines around `at`, and the first of those lines. */
function stencil(at, lines, count) {
  const first = clamp(Math.floor(at) - Math.floor(count / 2) + 1, 0, lines - count);
  const weights = Array(count).fill(1);
  for (let i = 0; i < count; i++) {
    for (let j = 0; j < count; j++) if (j !== i) weights[i] *= (at - first - j) / (i - j);
  }
  return { first, weights };
}

/** A projection known at the nodes of a grid. It gives null where it cannot be trusted. */
function gridded({ box: [west, south, east, north], columns, rows, points }) {
  const nodes = unpack(points);
  const cellKm = (RADIUS * RADIANS * (north - south)) / (rows - 1);

  function interpolate(column, row, count) {
    const [across, up] = [stencil(column, columns, count), stencil(row, rows, count)];
    const point = [0, 0, 0];
    for (let j = 0; j < count; j++) {
      for (let i = 0; i < count; i++) {
        const node = 2 * ((up.first + j) * columns + across.first + i);
        for (const axis of [0, 1]) point[axis] += up.weights[j] * across.weights[i] * nodes[node + axis];
      }
    }
    return point;
  }

  return ([latitude, longitude]) => {
    const across = (nearTo((west + east) / 2, longitude) - west) / (east - west);
    const up = (latitude - south) / (north - south);
    if (across < 0 || across > 1 || up < 0 || up > 1) return null;
    const [fine, ...rough] = [8, 7, 6].map((count) => interpolate(across * (columns - 1), up * (rows - 1), count));
    // The orders disagree near a cut or a singularity; the even ones alone would agree midway across a cut.
    return rough.every(([x, y]) => Math.hypot(x - fine[0], y - fine[1]) < 1e-4 * cellKm) ? fine : null;
  };
}

/** Every site's point, one after another. */
function sitePoints({ sites, plane }) {
  const points = new Float64Array(3 * sites.ident.length);
  const flat = plane && unpack(plane.points);
  sites.latitude.forEach((latitude, row) => {
    points.set(flat ? flat.subarray(2 * row, 2 * row + 2) : geocentric([latitude, sites.longitude[row]]), 3 * row);
  });
  return points;
}

/**
 * The function from a place to the centre's point there, or to null.
 *
 * A geocentric barycenter lies below the surface, and the centre travels at that depth. What
 * rounding leaves over at `home` is added everywhere, so that `home` gives exactly `homePoint`.
 */
function centreLocator(plane, home, homePoint) {
  const grids = plane ? plane.grids.map(gridded) : [];
  const height = dot(homePoint, upward(home)) - dot(geocentric(home), upward(home));
  const locate = (place) => (plane ? grids[0](place) ?? grids[1](place) : geocentric(place, height));
  const atHome = locate(home);
  const leftOver = atHome && homePoint.map((value, axis) => value - atHome[axis]);
  // More than rounding is left where the barycenter falls into a gap of an interrupted projection.
  const isRounding = leftOver && (!plane || Math.hypot(...leftOver) < 0.1);
  return (place) => locate(place)?.map((value, axis) => value + (isRounding ? leftOver[axis] : 0)) ?? null;
}

/** The place of a point of a plane, by Newton's method from a place nearby; null where that fails. */
function placeInPlane(locate, point, start) {
  let place = start;
  for (let round = 0; round < 8; round++) {
    const [here, north, east] = [[0, 0], [1e-4, 0], [0, 1e-4]].map(([up, across]) => locate([place[0] + up, place[1] + across]));
    if (!here || !north || !east) return null;
    const [[a, c], [b, d], [x, y]] = [north, east, point].map((to) => [to[0] - here[0], to[1] - here[1]]);
    const step = 1e-4 / (a * d - b * c);
    place = [place[0] + step * (x * d - b * y), place[1] + step * (a * y - x * c)];
  }
  return place.every(Number.isFinite) ? place : null;
}

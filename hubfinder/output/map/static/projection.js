// The equal-area projections of projection.py, as coordinate systems for Leaflet.
//
// Each works on a globe of radius 1, with angles in radians and longitudes from its meridian.

const PIXELS_AT_ZOOM_0 = 256;
const PIXELS_PER_RADIAN = PIXELS_AT_ZOOM_0 / (2 * Math.PI);
/** An azimuthal map ends so many degrees from its middle. */
const HORIZON = 110;

/** Go to the latitude on the sphere of equal area (1), or back (-1). */
function authalic(latitude, direction) {
  const shift = (at) => (ECCENTRICITY2 / 3) * Math.sin(2 * at);
  return direction > 0 ? latitude - shift(latitude) : latitude + shift(latitude + shift(latitude + shift(latitude)));
}

/** Lambert's azimuthal projection around a latitude. */
function azimuthal(origin) {
  const [sine, cosine] = [Math.sin(origin), Math.cos(origin)];
  return {
    forward(north, east) {
      const [up, across] = [Math.sin(north), Math.cos(north)];
      const ahead = across * Math.cos(east);
      const stretch = Math.sqrt(2 / Math.max(1 + sine * up + cosine * ahead, 1e-12));
      return [stretch * across * Math.sin(east), stretch * (cosine * up - sine * ahead)];
    },
    inverse(x, y) {
      const square = Math.min(x * x + y * y, 4 - 1e-9);
      const [toward, shrink] = [1 - square / 2, Math.sqrt(1 - square / 4)];
      const [up, ahead] = [toward * sine + shrink * y * cosine, toward * cosine - shrink * y * sine];
      return [Math.atan2(up, Math.hypot(shrink * x, ahead)), Math.atan2(shrink * x, ahead)];
    },
  };
}

/** Equal Earth, by Šavrič, Patterson and Jenny. It runs on past its edges, so that any view has a middle. */
function equalEarth() {
  const half = Math.sqrt(3) / 2;
  const height = (t) => t * (1.340264 - 0.081106 * t ** 2 + 0.000893 * t ** 6 + 0.003796 * t ** 8);
  const slope = (t) => 1.340264 - 0.243318 * t ** 2 + 0.006251 * t ** 6 + 0.034164 * t ** 8;
  const width = (t) => Math.cos(t) / (half * slope(t));
  const top = height(Math.PI / 3);
  return {
    forward(north, east) {
      const onMap = clamp(north, -Math.PI / 2, Math.PI / 2);
      const t = Math.asin(half * Math.sin(onMap));
      return [east * width(t), height(t) + north - onMap];
    },
    inverse(x, y) {
      const onMap = clamp(y, -top, top);
      let t = onMap / 1.3;
      for (let round = 0; round < 8; round++) t -= (height(t) - onMap) / slope(t);
      return [Math.asin(clamp(Math.sin(t) / half, -1, 1)) + y - onMap, x / width(t)];
    },
  };
}

function equalAreaCrs({ name, latitude, longitude }) {
  const { forward, inverse } = name === "laea" ? azimuthal(authalic(latitude * RADIANS, 1)) : equalEarth();
  const projection = {
    project: ({ lat, lng }) => L.point(forward(authalic(lat * RADIANS, 1), (lng - longitude) * RADIANS)),
    unproject({ x, y }) {
      const [north, east] = inverse(x, y);
      return L.latLng(authalic(north, -1) / RADIANS, longitude + east / RADIANS);
    },
    bounds: L.bounds([-Math.PI, -Math.PI], [Math.PI, Math.PI]),
  };
  const transformation = new L.Transformation(0.5 / Math.PI, 0.5, -0.5 / Math.PI, 0.5);
  return L.extend({}, L.CRS.Earth, { code: name, projection, transformation, wrapLng: undefined });
}

/** A line with a place at least every `step` degrees, so that it bends as the parallels do. */
function densified(places, step) {
  const dense = places.slice(0, 1);
  for (let index = 1; index < places.length; index++) {
    const [from, to] = [places[index - 1], places[index]];
    const parts = Math.ceil(Math.max(Math.abs(to[0] - from[0]), Math.abs(to[1] - from[1])) / step);
    for (let part = 1; part < parts; part++) dense.push(from.map((start, axis) => start + ((to[axis] - start) * part) / parts));
    dense.push(to);
  }
  return dense;
}

const boxRing = (south, west, north, east) => [[south, west], [north, west], [north, east], [south, east], [south, west]];

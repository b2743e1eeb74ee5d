// The WGS 84 ellipsoid, in km. A place is [latitude, longitude] in degrees.

const RADIUS = 6378.137;
const FLATTENING = 1 / 298.257223563;
const ECCENTRICITY2 = FLATTENING * (2 - FLATTENING);
const RADIANS = Math.PI / 180;

/** The copy of a longitude that lies within 180 degrees of a meridian. */
const nearTo = (meridian, longitude) => longitude - 360 * Math.round((longitude - meridian) / 360);

const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

const dot = (a, b) => a.reduce((sum, value, axis) => sum + value * b[axis], 0);

/** The unit vector that points up at a place. */
function upward([latitude, longitude]) {
  const across = Math.cos(latitude * RADIANS);
  return [across * Math.cos(longitude * RADIANS), across * Math.sin(longitude * RADIANS), Math.sin(latitude * RADIANS)];
}

function geocentric(place, height = 0) {
  const [x, y, z] = upward(place);
  const radius = RADIUS / Math.sqrt(1 - ECCENTRICITY2 * z * z);
  return [(radius + height) * x, (radius + height) * y, (radius * (1 - ECCENTRICITY2) + height) * z];
}

/** The place above a geocentric point. */
function placeAbove([x, y, z]) {
  const across = Math.hypot(x, y);
  let latitude = Math.atan2(z, across);
  for (let round = 0; round < 8; round++) {
    const sine = Math.sin(latitude);
    latitude = Math.atan2(z + (ECCENTRICITY2 * RADIUS * sine) / Math.sqrt(1 - ECCENTRICITY2 * sine * sine), across);
  }
  return [latitude / RADIANS, Math.atan2(y, x) / RADIANS];
}

/** A ring of places so many km around one, on the sphere. Its longitudes run on across 180 degrees. */
function ringAround([latitude, longitude], km) {
  const [middle, north, east] = [[latitude, longitude], [latitude + 90, longitude], [0, longitude + 90]].map(upward);
  const arc = km / 6371;
  return Array.from({ length: 73 }, (_, step) => {
    const [up, across] = [Math.cos(5 * step * RADIANS), Math.sin(5 * step * RADIANS)];
    const [x, y, z] = middle.map((value, axis) => Math.cos(arc) * value + Math.sin(arc) * (up * north[axis] + across * east[axis]));
    return [Math.atan2(z, Math.hypot(x, y)) / RADIANS, nearTo(longitude, Math.atan2(y, x) / RADIANS)];
  });
}

/** Places along the great circle between two, with longitudes that run on across 180 degrees. */
function greatCircle(from, to, stepDegrees) {
  const [a, b] = [upward(from), upward(to)];
  const cosine = clamp(dot(a, b), -1, 1);
  const angle = Math.acos(cosine);
  let sideways = b.map((value, axis) => value - cosine * a[axis]);
  // Every great circle joins two antipodes: take the one to the north.
  if (Math.hypot(...sideways) < 1e-9) sideways = upward([from[0] + 90, from[1]]);
  const length = Math.hypot(...sideways);
  const places = [from];
  let longitude = from[1];
  // The nearer the pole, the more sharply the line bends on the map.
  const step = () => stepDegrees * RADIANS * Math.max(Math.cos(places.at(-1)[0] * RADIANS), 0.05);
  for (let arc = step(); arc < angle; arc += step()) {
    const [along, aside] = [Math.cos(arc), Math.sin(arc) / length];
    const x = along * a[0] + aside * sideways[0];
    const y = along * a[1] + aside * sideways[1];
    const z = along * a[2] + aside * sideways[2];
    longitude = nearTo(longitude, Math.atan2(y, x) / RADIANS);
    places.push([Math.asin(clamp(z, -1, 1)) / RADIANS, longitude]);
  }
  places.push([to[0], nearTo(longitude, to[1])]);
  return places;
}

/**
 * The length of the shortest path on the ellipsoid, by Vincenty's series. His iteration fails near
 * the antipode, so there the path is found by bisecting its first azimuth, with which its gain in
 * longitude rises steadily once the start is the place further from the equator.
 */
function geodesicKm(from, to) {
  const apart = Math.abs(nearTo(0, to[1] - from[1])) * RADIANS;
  if (apart === 0 && from[0] === to[0]) return 0;
  const reduced = ([latitude]) => Math.atan((1 - FLATTENING) * Math.tan(latitude * RADIANS));
  let [first, last] = [reduced(from), reduced(to)].sort((a, b) => Math.abs(b) - Math.abs(a));
  if (first > 0) [first, last] = [-first, -last];
  // A start 6 mm off the equator spares that line a case of its own.
  first = Math.min(first, -1e-9);
  const [sinFirst, cosFirst, sinLast] = [Math.sin(first), Math.cos(first), Math.sin(last)];
  const widening = Math.sin(first + last) * Math.sin(first - last);

  /** How much less longitude a path gains on the ellipsoid than on the sphere. */
  function lag(east, tilt, arc, middle) {
    const c = (FLATTENING / 16) * tilt * (4 + FLATTENING * (4 - 3 * tilt));
    return (1 - c) * FLATTENING * east * (arc + c * Math.sin(arc) * (middle + c * Math.cos(arc) * (2 * middle ** 2 - 1)));
  }

  function follow(southOfEast) {
    const east = Math.cos(southOfEast) * cosFirst;
    const northFirst = -Math.sin(southOfEast) * cosFirst;
    const northLast = Math.sqrt(Math.max(northFirst ** 2 + widening, 0));
    const [start, end] = [Math.atan2(sinFirst, northFirst), Math.atan2(sinLast, northLast)];
    const [arc, middle, tilt] = [end - start, Math.cos(end + start), 1 - east * east];
    const onSphere = Math.atan2(east * sinLast, northLast) - Math.atan2(east * sinFirst, northFirst);
    return { arc, middle, tilt, gain: onSphere - lag(east, tilt, arc, middle) };
  }

  function iterate() {
    const cosLast = Math.cos(last);
    for (let round = 0, onSphere = apart; round < 12; round++) {
      const across = cosLast * Math.sin(onSphere);
      const sine = Math.hypot(across, cosFirst * sinLast - sinFirst * cosLast * Math.cos(onSphere));
      const cosine = sinFirst * sinLast + cosFirst * cosLast * Math.cos(onSphere);
      const [arc, east] = [Math.atan2(sine, cosine), (cosFirst * across) / sine];
      const tilt = 1 - east * east;
      const middle = tilt > 1e-12 ? cosine - (2 * sinFirst * sinLast) / tilt : 0;
      const next = apart + lag(east, tilt, arc, middle);
      if (cosine > -0.99 && Math.abs(next - onSphere) < 1e-14) return { arc, middle, tilt };
      onSphere = next;
    }
    return null;
  }

  function bisect() {
    let [low, high] = [-Math.PI / 2, Math.PI / 2];
    let path;
    for (let round = 0; round < 70; round++) {
      const azimuth = (low + high) / 2;
      path = follow(azimuth);
      if (path.gain < apart) low = azimuth;
      else high = azimuth;
    }
    return path;
  }

  const { arc, middle, tilt } = iterate() ?? bisect();
  const u2 = (tilt * ECCENTRICITY2) / (1 - ECCENTRICITY2);
  const a = 1 + (u2 / 16384) * (4096 + u2 * (-768 + u2 * (320 - 175 * u2)));
  const b = (u2 / 1024) * (256 + u2 * (-128 + u2 * (74 - 47 * u2)));
  const third = (b / 6) * middle * (4 * Math.sin(arc) ** 2 - 3) * (4 * middle ** 2 - 3);
  const shortfall = b * Math.sin(arc) * (middle + (b / 4) * (Math.cos(arc) * (2 * middle ** 2 - 1) - third));
  return Math.max(RADIUS * (1 - FLATTENING) * a * (arc - shortfall), 0);
}

// Where places fall on the screen, and the framing of the plan.

const PIXELS_AT_ZOOM_0 = 256;
// So many hubs cannot be told apart in a corner of the map.
const MANY_HUBS = 20;

/** The azimuthal equidistant view from above a pole, with `meridian` upright. */
function polarCrs(pole, meridian) {
  const projection = {
    project({ lat, lng }) {
      const [radius, angle] = [90 - pole * lat, (lng - meridian) * RADIANS];
      return L.point(radius * Math.sin(angle), pole * radius * Math.cos(angle));
    },
    unproject({ x, y }) {
      return L.latLng(pole * (90 - Math.min(Math.hypot(x, y), 180)), meridian + Math.atan2(x, pole * y) / RADIANS);
    },
    bounds: L.bounds([-180, -180], [180, 180]),
  };
  const transformation = new L.Transformation(1 / 360, 0.5, 1 / 360, 0.5);
  return L.extend({}, L.CRS.Earth, { projection, transformation, wrapLng: undefined });
}

class View {
  constructor(map, plan) {
    this.map = map;
    this.plan = plan;
    if (plan.pole) map.options.crs = polarCrs(plan.pole, plan.meridian);
    /** The width of the world, by which Web Mercator repeats. */
    this.period = plan.pole ? 0 : PIXELS_AT_ZOOM_0;
    this.sites = this.flatten(plan.sites.ident.map((_, row) => this.shown(plan.place(row))));
    this.box = this.frameBox();
  }

  /** The copy of a place that lies in the frame. */
  shown([latitude, longitude]) {
    return [latitude, nearTo(this.plan.meridian, longitude)];
  }

  /** Places as pixels at zoom 0: x, y, x, y and so on. */
  flatten(places) {
    const pixels = new Float64Array(2 * places.length);
    places.forEach(([latitude, longitude], index) => {
      const { x, y } = this.map.project(new L.LatLng(latitude, longitude), 0);
      pixels[2 * index] = x;
      pixels[2 * index + 1] = y;
    });
    return pixels;
  }

  pixel(place) {
    return this.flatten([this.shown(place)]);
  }

  sitePixel(row) {
    return this.sites.subarray(2 * row, 2 * row + 2);
  }

  /** The lines of a scenario's spokes. One that leaves the frame comes back in on the other side. */
  spokes({ hubs, targets }) {
    const step = hubs.length > 300 ? 6 : 1;
    return hubs.flatMap((row, region) => {
      const hub = this.shown(this.plan.place(row));
      const places = greatCircle(this.shown(targets[region]), hub, step);
      const turn = hub[1] - places.at(-1)[1];
      const copies = this.period && Math.abs(turn) > 180 ? [0, turn] : [0];
      return copies.map((shift) => this.flatten(places.map(([lat, lng]) => [lat, lng + shift])));
    });
  }

  frameBox() {
    const { plan } = this;
    const others = plan.unserved.map(({ place }) => this.pixel(place));
    const hubs = [...plan.nationals, ...plan.hubs].map((row) => this.sitePixel(row));
    const [[left, right], [top, bottom]] = [0, 1].map((axis) => bulk(this.sites.filter((_, at) => at % 2 === axis)));
    // A great circle bows toward the pole; on a map of the world, too far to make room for.
    const spokes = right - left < PIXELS_AT_ZOOM_0 / 2 ? this.spokes(plan.ranked(0)) : [];
    const core = boxOf([this.pixel(plan.barycenter), ...hubs, ...spokes]);
    const whole = boxOf([[left, top, right, bottom], ...others, core]);
    return plan.hubs.length >= MANY_HUBS ? closeTo(core, whole) : whole;
  }

  /** Fill the map with a box of pixels at zoom 0. */
  fit([left, top, right, bottom], margin, closest) {
    const size = this.map.getSize();
    const room = (pixels) => Math.max(pixels - 2 * margin, 50);
    const zoom = Math.log2(Math.min(room(size.x) / (right - left), room(size.y) / (bottom - top)));
    const middle = this.map.unproject([(left + right) / 2, (top + bottom) / 2], 0);
    this.map.setView(middle, clamp(zoom, this.map.getMinZoom(), closest), { animate: false });
  }

  home() {
    const [left, top, right, bottom] = this.box;
    // Own sites may all lie in one town. A lone place needs some land around it.
    const closest = left === right && top === bottom ? 7 : this.plan.areAirports ? 10 : 15;
    const size = this.map.getSize();
    this.fit(this.box, clamp(0.07 * Math.min(size.x, size.y), 24, 56), closest);
  }
}

/** The range of some values, without the few that lie far beyond the rest: misplaced sites, mostly. */
function bulk(values) {
  values.sort();
  const few = Math.floor(values.length / 150);
  // A country's outlying islands, such as the Chathams, are nearer than 15 degrees.
  const far = Math.max((values.at(-1 - few) - values[few]) / 7, (15 / 360) * PIXELS_AT_ZOOM_0);
  let [low, high] = [few, values.length - 1 - few];
  while (low > 0 && values[low] - values[low - 1] <= far) low--;
  while (high < values.length - 1 && values[high + 1] - values[high] <= far) high++;
  return [values[low], values[high]];
}

/** `whole`, or where that would shrink `core` to under half, only its part around `core`. */
function closeTo(core, whole) {
  const side = ([left, top, right, bottom]) => Math.max(right - left, bottom - top);
  if (side(core) === 0 || side(whole) <= 2 * side(core)) return whole;
  const margin = side(core) / 16;
  return core.map((edge, at) => (at < 2 ? Math.max(edge - margin, whole[at]) : Math.min(edge + margin, whole[at])));
}

function boxOf(lines) {
  const box = [Infinity, Infinity, -Infinity, -Infinity];
  for (const line of lines) {
    for (let index = 0; index < line.length; index++) {
      const axis = index % 2;
      box[axis] = Math.min(box[axis], line[index]);
      box[axis + 2] = Math.max(box[axis + 2], line[index]);
    }
  }
  return box;
}

/** Frame the plan, keep it framed as the page changes size until the reader moves it, and print. */
function addFraming(map, view) {
  const page = document.querySelector(".hf");
  const position = () => ({ middle: map.getCenter(), zoom: map.getZoom() });
  let framed;
  const isFramed = () =>
    map.getZoom() === framed.zoom && map.project(map.getCenter()).distanceTo(map.project(framed.middle)) < 2;

  function home() {
    view.home();
    framed = position();
  }

  function resize() {
    const wasFramed = isFramed();
    map.invalidateSize({ animate: false });
    if (wasFramed) home();
  }

  map.invalidateSize({ pan: false });
  map.setMinZoom(-1).setMaxZoom(18);
  home();
  new ResizeObserver(resize).observe(map.getContainer());

  let onScreen = null;
  window.addEventListener("beforeprint", () => {
    const { min, max } = map.getPixelBounds();
    const seen = [min.x, min.y, max.x, max.y].map((pixels) => pixels / 2 ** map.getZoom());
    onScreen = isFramed() ? null : position();
    page.classList.add("hf-printing");
    resize();
    if (onScreen) view.fit(seen, 0, map.getMaxZoom());
  });
  window.addEventListener("afterprint", () => {
    page.classList.remove("hf-printing");
    resize();
    if (onScreen) map.setView(onScreen.middle, onScreen.zoom, { animate: false });
  });

  const title = "Show the whole plan";
  const button = element("a", { className: "hf-home", href: "#", title }, title);
  button.setAttribute("role", "button");
  L.DomEvent.disableClickPropagation(button).on(button, "click", L.DomEvent.preventDefault).on(button, "click", home);
  map.zoomControl?.getContainer().append(button);
  L.control.scale({ imperial: false }).addTo(map);
}

// Where places fall on the screen: in the plan's equal-area projection, or in Web Mercator.

/** It fires "projection" when that changes. */
class View extends L.Evented {
  constructor(map, plan) {
    super();
    this.map = map;
    this.plan = plan;
    this.equalArea = equalAreaCrs(plan.projection);
    this.use(plan.hasRaster || plan.tiles.shown);
  }

  use(isMercator) {
    const { plan } = this;
    this.isMercator = isMercator;
    this.isAzimuthal = !isMercator && plan.projection.name === "laea";
    this.map.options.crs = isMercator ? L.CRS.EPSG3857 : this.equalArea;
    /** The width of the world, by which Web Mercator repeats. */
    this.period = isMercator ? PIXELS_AT_ZOOM_0 : 0;
    this.sites = this.flatten(plan.sites.ident.map((_, row) => this.shown(plan.place(row))));
    const { whole, heart } = plan.views[isMercator ? "mercator" : "equalArea"];
    const shift = isMercator ? plan.meridian * RADIANS : 0;
    const inPixels = ([left, bottom, right, top]) =>
      [left + shift, -top, right + shift, -bottom].map((radians) => PIXELS_AT_ZOOM_0 / 2 + radians * PIXELS_PER_RADIAN);
    /** The whole plan and the part with most of the hubs, in pixels at zoom 0. */
    this.boxes = { whole: inPixels(whole), heart: inPixels(heart ?? whole) };
    /** Where the globe ends, if it does. */
    this.rim = isMercator ? null : this.isAzimuthal ? horizon() : this.flatten(densified(boxRing(-90, plan.meridian - 180, 90, plan.meridian + 180), 2));
  }

  /** Change the projection under a running map, which keeps its middle and about its scale. */
  switchTo(isMercator) {
    if (isMercator === this.isMercator) return;
    const { map } = this;
    const [middle, zoom] = [map.getCenter(), map.getZoom()];
    const latitude = clamp(middle.lat, -80, 80);
    this.fire("beforeprojection");
    this.use(isMercator);
    this.fire("projection");
    map.setView(this.shown([latitude, middle.lng]), zoom + (isMercator ? 1 : -1) * Math.log2(Math.cos(latitude * RADIANS)), { reset: true });
    this.fire("afterprojection");
  }

  /** The copy of a place that lies in the frame. */
  shown([latitude, longitude]) {
    return [latitude, nearTo(this.plan.meridian, longitude)];
  }

  /** Places as pixels at zoom 0: x, y, x, y and so on. */
  flatten(places) {
    const { projection } = this.map.options.crs;
    const scale = this.isMercator ? PIXELS_PER_RADIAN / projection.R : PIXELS_PER_RADIAN;
    const pixels = new Float64Array(2 * places.length);
    places.forEach((place, index) => {
      const { x, y } = projection.project({ lat: place[0], lng: place[1] });
      pixels[2 * index] = PIXELS_AT_ZOOM_0 / 2 + scale * x;
      pixels[2 * index + 1] = PIXELS_AT_ZOOM_0 / 2 - scale * y;
    });
    return pixels;
  }

  pixel(place) {
    return this.flatten([this.shown(place)]);
  }

  /** Whether a place is on the screen. */
  holds(place) {
    return L.bounds([0, 0], this.map.getSize()).contains(this.map.latLngToContainerPoint(this.shown(place)));
  }

  sitePixel(row) {
    return this.sites.subarray(2 * row, 2 * row + 2);
  }

  /** How far a site is from a pixel, at zoom 0. */
  apart(row, [x, y]) {
    return Math.hypot(this.sites[2 * row] - x, this.sites[2 * row + 1] - y);
  }

  /** The lines of a spoke. One that leaves a map of the world comes back in on the other side. */
  spoke(from, to, stepDegrees) {
    const end = this.shown(to);
    const places = greatCircle(this.shown(from), end, stepDegrees);
    const turn = end[1] - places.at(-1)[1];
    const copies = !this.isAzimuthal && Math.abs(turn) > 180 ? [0, turn] : [0];
    return copies.map((shift) => this.flatten(places.map(([lat, lng]) => [lat, lng + shift])));
  }

  /** The zoom and the middle at which a box of pixels at zoom 0 fills the map, less a strip at the left and the bottom. */
  fitted([left, top, right, bottom], margin, closest, strips = [0, 0]) {
    const { x, y } = this.map.getSize().subtract(strips);
    const room = (pixels) => Math.max(pixels - 2 * margin, 50);
    const exact = Math.log2(Math.min(room(x) / (right - left), room(y) / (bottom - top)));
    const zoom = clamp(Math.floor(20 * exact) / 20, this.map.getMinZoom(), closest);
    return { zoom, middle: [(left + right - strips[0] / 2 ** zoom) / 2, (top + bottom + strips[1] / 2 ** zoom) / 2] };
  }

  look({ zoom, middle }) {
    this.map.setView(this.map.unproject(middle, 0), zoom, { animate: false });
  }

  fit(box, margin, closest) {
    this.look(this.fitted(box, margin, closest));
  }

  /** Show a box as large as can be with none of its sites under some controls, which stand at the left. */
  frame(box, controls) {
    const [left, top, right, bottom] = box;
    // Own sites may all lie in one town. A lone place needs some land around it.
    const closest = left === right && top === bottom ? 7 : this.plan.areAirports ? 10 : 15;
    const [size, frame] = [this.map.getSize(), this.map.getContainer().getBoundingClientRect()];
    const margin = clamp(0.06 * Math.min(size.x, size.y), 22, 48);
    const covers = controls.map((control) => control.getBoundingClientRect()).filter(({ width }) => width);
    const inside = [...this.plan.sites.ident.keys()].map((row) => this.sitePixel(row)).filter((pixel) => isInside(pixel, box));
    const isClear = ({ zoom, middle }) =>
      !inside.some((pixel) => {
        const [x, y] = [frame.x + size.x / 2, frame.y + size.y / 2].map((centre, axis) => centre + (pixel[axis] - middle[axis]) * 2 ** zoom);
        return covers.some((cover) => x < cover.right + 8 && cover.top - 8 < y && y < cover.bottom + 8);
      });
    const strips = (reach) => [0, ...covers.flatMap((cover) => [0.3, 0.6, 1].map((share) => share * Math.max(reach(cover) + 10 - margin, 0)))];
    const fits = strips((cover) => cover.right - frame.left).flatMap((x) => strips((cover) => frame.bottom - cover.top).map((y) => this.fitted(box, margin, closest, [x, y])));
    this.look(fits.sort((a, b) => b.zoom - a.zoom).find(isClear) ?? fits[0]);
  }
}

function horizon() {
  const radius = 2 * Math.sin((HORIZON * RADIANS) / 2) * PIXELS_PER_RADIAN;
  return Float64Array.from({ length: 722 }, (_, at) => PIXELS_AT_ZOOM_0 / 2 + radius * Math.sin(((at >> 1) + 90 * (at % 2)) * RADIANS));
}

const isInside = ([x, y], [left, top, right, bottom]) => left <= x && x <= right && top <= y && y <= bottom;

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

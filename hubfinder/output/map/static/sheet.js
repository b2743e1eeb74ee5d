// A canvas over the map. It slides and scales with the map, and is repainted when the map rests.

/** A sheet's rectangle of the world: it turns pixels at zoom 0 into its own. */
class Window2D {
  constructor(map, margin) {
    const size = map.getSize();
    this.corner = map.containerPointToLayerPoint(size.multiplyBy(-margin)).round();
    this.origin = this.corner.add(map.getPixelOrigin());
    this.size = size.multiplyBy(1 + 2 * margin).round();
    this.area = this.size.x * this.size.y;
    this.zoom = map.getZoom();
    this.scale = 2 ** this.zoom;
  }

  /** Shrink to a box and the marks around it, in coarse steps so that the size seldom changes. */
  cropTo([left, top, right, bottom]) {
    const within = ([x, y], round, pad) =>
      L.point(clamp(32 * round((x + pad) / 32), 0, this.size.x), clamp(32 * round((y + pad) / 32), 0, this.size.y));
    const [from, to] = [within(this.at([left, top]), Math.floor, -26), within(this.at([right, bottom]), Math.ceil, 26)];
    [this.corner, this.origin] = [this.corner.add(from), this.origin.add(from)];
    this.size = L.point(Math.max(to.x - from.x, 1), Math.max(to.y - from.y, 1));
  }

  /** Become a window of its own around a box, with a longer side of so many pixels. */
  fitTo([left, top, right, bottom], side, margin) {
    this.scale = (side - 2 * margin) / Math.max(right - left, bottom - top);
    this.zoom = Math.log2(this.scale);
    this.size = L.point([right - left, bottom - top].map((length) => Math.round(Math.max(length * this.scale + 2 * margin, side / 2))));
    this.origin = L.point(left + right, top + bottom).multiplyBy(this.scale).subtract(this.size).divideBy(2);
  }

  /** Its edges, in pixels at zoom 0. */
  box() {
    const { x, y } = this.origin;
    return [x, y, x + this.size.x, y + this.size.y].map((pixels) => pixels / this.scale);
  }

  x(pixel) {
    return pixel * this.scale - this.origin.x;
  }

  y(pixel) {
    return pixel * this.scale - this.origin.y;
  }

  at([x, y]) {
    return [this.x(x), this.y(y)];
  }

  holds(x, y, slack = 0) {
    return x >= -slack && y >= -slack && x <= this.size.x + slack && y <= this.size.y + slack;
  }

  fits([left, top, width, height]) {
    return this.holds(left, top) && this.holds(left + width, top + height);
  }

  /** Add a line to a path, less the points that would fall on the pixel before. */
  trace(path, line, shift = 0) {
    let [lastX, lastY] = [this.x(line[0] + shift), this.y(line[1])];
    path.moveTo(lastX, lastY);
    for (let index = 2; index < line.length; index += 2) {
      const x = this.x(line[index] + shift);
      const y = this.y(line[index + 1]);
      if (Math.abs(x - lastX) + Math.abs(y - lastY) < 1.2 && index < line.length - 2) continue;
      path.lineTo(x, y);
      lastX = x;
      lastY = y;
    }
  }

  pathOf(line) {
    const path = new Path2D();
    this.trace(path, line);
    return path;
  }
}

const Sheet = L.Layer.extend({
  /** `paint(pen, window)` draws it. `depth` is its place among Leaflet's panes, and `extent()` a box around all of it. */
  initialize(name, depth, paint, extent = null) {
    this.extent = extent;
    this.options = { pane: `hf-${name}`, depth };
    this.paint = paint;
    this.canvas = element("canvas", { id: `hf-${name}-sheet`, className: "hf-sheet leaflet-zoom-animated" });
  },

  onAdd(map) {
    this.map = map;
    const pane = map.createPane(this.options.pane);
    pane.style.zIndex = this.options.depth;
    pane.append(this.canvas);
    this.repaint();
  },

  onRemove() {
    this.map = null;
  },

  getEvents() {
    return {
      movestart: () => this.isTight && this.repaintSoon(),
      moveend: this.repaintSoon,
      zoomanim: ({ center, zoom }) => this.follow(center, zoom),
      zoom: () => this.follow(this.map.getCenter(), this.map.getZoom()),
    };
  },

  follow(middle, zoom) {
    const scale = 2 ** (zoom - this.window.zoom);
    const middleOfMap = this.map.containerPointToLayerPoint(this.map.getSize().divideBy(2));
    const corner = this.window.origin.multiplyBy(scale).subtract(this.map.project(middle, zoom)).add(middleOfMap);
    L.DomUtil.setTransform(this.canvas, corner, scale);
  },

  /** Repaint once for all the changes that the running script makes. A new scenario needs no margin to pan into. */
  repaintSoon(event) {
    this.isTight = event?.type === "scenario";
    if (this.isStale) return;
    this.isStale = true;
    queueMicrotask(() => this.repaint());
  },

  repaint() {
    this.isStale = false;
    if (!this.map) return;
    const isPrinting = Boolean(document.querySelector(".hf-printing"));
    // At a density of 3, Chromium prints a canvas 2 % too small.
    const density = isPrinting ? 2 : Math.min(window.devicePixelRatio, 2);
    this.window = new Window2D(this.map, isPrinting || this.isTight ? 0 : 0.2);
    if (this.extent) this.window.cropTo(this.extent());
    L.DomUtil.setPosition(this.canvas, this.window.corner);
    this.paint(blankPen(this.canvas, this.window.size, density), this.window);
  },
});

/** Clear a canvas, give it a size in CSS pixels, and return its context. */
function blankPen(canvas, { x, y }, density) {
  // Setting the size clears it. Chromium would print a clearRect() as a hole through all that lies below.
  Object.assign(canvas, { width: Math.round(x * density), height: Math.round(y * density) });
  Object.assign(canvas.style, { width: `${x}px`, height: `${y}px` });
  const pen = canvas.getContext("2d");
  pen.scale(density, density);
  return Object.assign(pen, { lineJoin: "round", lineCap: "round" });
}

function fill(pen, path, colour) {
  pen.fillStyle = colour;
  pen.fill(path, "evenodd");
}

function stroke(pen, path, colour, width) {
  Object.assign(pen, { strokeStyle: colour, lineWidth: width });
  pen.stroke(path);
}

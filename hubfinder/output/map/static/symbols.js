// The marks of the map. The legend's are drawn by the same code.

const INK = "#1c2733";
const ACCENT = "#0b5cad";
const CHANGE = "#e66a00";
const GREY = "#6b7785";
const SLATE = "#465260";
const GOLD = "#ffc421";
const ALARM = "#c2000b";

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
  national: (pen, x, y, colour, radius) => badge(pen, polygon(x, y, 10, [1.9 * radius, 0.85 * radius]), colour, 10),
  formerNational: (pen, x, y, _, radius) => haloed(pen, polygon(x, y, 10, [1.3 * radius + 3, 0.75 * radius]), SLATE, 1.4),
  banned: (pen, x, y) => haloed(pen, rays(x, y, 0, 6.5, 0.5), ALARM, 2.2),
  warning(pen, x, y) {
    const path = polygon(x, y + 1.5, 3, [9]);
    stroke(pen, path, "#fff", 3);
    fill(pen, path, ALARM);
    stroke(pen, new Path2D(`M${x} ${y - 3}v3.6m0 2.9v0.1`), "#fff", 1.7);
  },
  unserved: (pen, x, y, _, radius) => haloed(pen, rays(x, y, 0, radius, 0.5), GREY, radius / 3),
  barycenter: (pen, x, y) => haloed(pen, rays(x, y, 0, 7), ACCENT, 2),
  changed: (pen, x, y, _, radius) => stroke(pen, circle(x, y, radius + 3.2), CHANGE, radius / 2.4),
  former: (pen, x, y, _, radius) => haloed(pen, polygon(x, y, 4, [1.25 * radius]), SLATE, 1.4),
  selected: (pen, x, y) => haloed(pen, circle(x, y, 12), ACCENT, 2),
  handle(pen, x, y, _, radius) {
    const path = circle(x, y, 1.3 * radius);
    path.addPath(rays(x, y, 1.3 * radius, 1.8 * radius));
    haloed(pen, path, ACCENT, 1.2 + radius / 10);
  },
  spoke: (pen, x, y) => stroke(pen, new Path2D(`M${x - 9} ${y + 4}q8 -8 18 -7`), `${INK}99`, 1.2),
  wideSpoke(pen, x, y) {
    stroke(pen, new Path2D(`M${x - 9} ${y - 1}q8 -6 18 -5`), `${INK}99`, 1);
    stroke(pen, new Path2D(`M${x - 8} ${y + 6}q8 -6 16 -5`), `${INK}80`, 4);
  },
  reach: (pen, x, y) => stroke(pen, circle(x, y, 9), `${INK}99`, 1),
  outside: (pen, x, y) => fill(pen, circle(x, y, 6), `${ALARM}aa`),
  link: (pen, x, y) => stroke(pen, new Path2D(`M${x - 8} ${y + 3}q8 -7 16 -6`), `${INK}cc`, 5),
  plainCandidates: (pen, x, y) => [[-6, 3], [0, -4], [6, 3]].forEach(([right, down]) => fill(pen, circle(x + right, y + down, 2.2), GREY)),
  candidates(pen, x, y) {
    fill(pen, circle(x - 6, y + 3, 2.8), "#332288");
    fill(pen, circle(x, y - 4, 2.8), "#cc6677");
    fill(pen, circle(x + 6, y + 3, 2.8), "#44aa99");
  },
};

function paintSymbol(canvas, name, size, radius, colour = "#aab4bf") {
  SYMBOLS[name](blankPen(canvas, { x: size, y: size }, 3), size / 2, size / 2, colour, radius);
  return canvas;
}

const stamps = new Map();

/** Draw a symbol from a picture of it, which is quicker for one with a halo. */
function stamp(pen, name, [x, y], colour, radius) {
  const density = pen.getTransform().a;
  const half = Math.ceil((1.5 * radius + 2) * density) / density;
  const key = [name, colour, radius.toFixed(1), density].join();
  if (!stamps.has(key)) {
    stamps.set(key, element("canvas"));
    SYMBOLS[name](blankPen(stamps.get(key), { x: 2 * half, y: 2 * half }, density), half, half, colour, radius);
  }
  const picture = stamps.get(key);
  const side = picture.width / density;
  pen.drawImage(picture, ...[x, y].map((at) => Math.round((at - side / 2) * density) / density), side, side);
}

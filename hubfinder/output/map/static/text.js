// Elements and numbers. A plan's text reaches the document only as text nodes, never as markup.

const byId = (id) => document.getElementById(`hf-${id}`);

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

const FORMATS = [0, 1, 2].map(
  (digits) => new Intl.NumberFormat("en-US", { minimumFractionDigits: digits, maximumFractionDigits: digits }),
);

/** A number with no more decimals than its size calls for. panel.py does the same. */
function figure(number) {
  const size = Math.abs(number);
  return FORMATS[size >= 100 || size === 0 ? 0 : size >= 10 ? 1 : 2].format(number);
}

/** An amount in few characters, such as "14.2 M". panel.py does the same. */
function compact(number) {
  for (const [limit, suffix] of [[1e9, "bn"], [1e6, "M"], [1e3, "k"]]) {
    if (number < Math.max(limit * 0.9995, 1e4)) continue;
    const scaled = number / limit;
    return `${scaled >= 99.95 ? FORMATS[0].format(scaled) : Number(scaled.toPrecision(3))} ${suffix}`;
  }
  return number >= 1000 ? figure(number) : String(Number(number.toPrecision(4)));
}

/** Change an element's text. A new node, or the same text again, would cost more layout. */
function write(node, text) {
  if (!node.firstChild) node.append(text);
  else if (node.firstChild.data !== text) node.firstChild.data = text;
}

const isolated = (text) => element("bdi", {}, text);

/** Show a rounded number in a <data> element, which keeps the exact one. */
function showNumber(data, number) {
  data.value = number ?? "";
  write(data, number === null ? "" : figure(number));
  return data;
}

const counted = (count, noun) => `${FORMATS[0].format(count)} ${noun}${count === 1 ? "" : "s"}`;

const dotted = (...parts) => parts.filter(Boolean).join(" · ");

const coordinates = ([latitude, longitude]) => `${latitude.toFixed(4)}, ${nearTo(0, longitude).toFixed(4)}`;

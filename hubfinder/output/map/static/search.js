// Finding a site by name, town, code or region.

const MOST_MATCHES = 8;
/** Letters that Unicode does not take apart into a plain one and an accent. */
const PLAIN_LETTERS = { ø: "o", ł: "l", đ: "d", ð: "d", ı: "i", ß: "ss", æ: "ae", œ: "oe", þ: "th" };

/** A text without case, accents and punctuation, unless that is all it has. */
function folded(text) {
  const plain = text.normalize("NFKD").toLowerCase().replace(/[øłđðıßæœþ]/g, (letter) => PLAIN_LETTERS[letter]);
  return plain.replace(/[\p{M}'’‘ʼʻ`.]/gu, "").replace(/[\p{P}\s]+/gu, " ").trim() || plain.trim();
}

function addSearch(map, plan, view, state) {
  const [input, list] = [byId("search"), byId("matches")];
  let index = null;
  let matches = [];
  let active = 0;

  function entryOf(ident, row) {
    const codes = [...new Set([ident, ...plan.codes(row)])].map(folded);
    const [name, town, city] = [plan.name(row), plan.sites.town[row], plan.city(row)].map(folded);
    const region = [plan.regionName(row), plan.regions.code[plan.regionOf[row]]].map(folded);
    return { codes, name, region, all: [name, town, city, region[0], ...codes].join("\n") };
  }

  /** The best rows: an exact code, the hub of the region of that name, a name that starts so, then any with all the words. */
  function find(typed) {
    index ??= plan.sites.ident.map(entryOf);
    const [words, hubs] = [typed.split(" "), new Set(state.scenario.hubs)];
    const tiers = [[], [], [], [], []];
    index.forEach(({ codes, name, region, all }, row) => {
      const isInRegion = region.includes(typed);
      if (!isInRegion && !words.every((word) => all.includes(word))) return;
      tiers[[codes.includes(typed), isInRegion && hubs.has(row), name.startsWith(typed), isInRegion, true].indexOf(true)].push(row);
    });
    // Among thousands of airstrips, the hubs and those with an IATA code are the ones that people look for.
    const fame = (row) => 2 * hubs.has(row) + Boolean(plan.codes(row)[1]);
    return tiers.flatMap((rows) => rows.sort((a, b) => fame(b) - fame(a))).slice(0, MOST_MATCHES);
  }

  function open(isOpen) {
    list.hidden = !isOpen;
    input.setAttribute("aria-expanded", isOpen);
    if (!isOpen || !matches.length) input.removeAttribute("aria-activedescendant");
  }

  function activate(position) {
    active = (position + matches.length) % matches.length;
    [...list.children].forEach((option, at) => option.setAttribute("aria-selected", at === active));
    input.setAttribute("aria-activedescendant", list.children[active].id);
  }

  function choose(row) {
    open(false);
    state.select(row, "search");
  }

  function optionOf(row, position) {
    const detail = dotted(plan.detail(row), plan.regionName(row));
    const properties = { id: `hf-match-${position}`, onclick: () => choose(row) };
    return element("li", properties, element("bdi", {}, plan.name(row)), element("small", {}, detail));
  }

  function suggest() {
    const typed = folded(input.value);
    matches = typed ? find(typed) : [];
    list.replaceChildren(...(matches.length ? matches.map(optionOf) : [element("li", {}, "No candidate matches.")]));
    for (const option of list.children) option.setAttribute("role", "option");
    open(Boolean(typed));
    if (matches.length) activate(0);
  }

  input.addEventListener("input", suggest);
  input.addEventListener("blur", () => open(false));
  // A press on a match must not blur the field, which would close the list before the click.
  list.addEventListener("mousedown", (event) => event.preventDefault());
  input.addEventListener("keydown", (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (event.key === "Escape") open(false);
    if (!matches.length || !(step || event.key === "Enter")) return;
    event.preventDefault();
    if (!step) choose(matches[active]);
    else if (list.hidden) suggest();
    else activate(active + step);
  });
}

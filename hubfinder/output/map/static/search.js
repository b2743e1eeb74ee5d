// Finding a site by name, town or code.

const MOST_MATCHES = 8;

const folded = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();

function addSearch(map, plan, view, state) {
  const [input, list] = [byId("search"), byId("matches")];
  let index = null;
  let matches = [];
  let active = 0;

  function entryOf(ident, row) {
    const codes = folded(`\n${[ident, ...plan.codes(row)].join("\n")}\n`);
    const name = folded(plan.name(row));
    return { codes, name, all: `${name}\n${folded(`${plan.sites.town[row]}\n${plan.city(row)}`)}${codes}` };
  }

  /** The best rows: an exact code, then a name that starts so, then any with all the words. */
  function find(typed) {
    index ??= plan.sites.ident.map(entryOf);
    const words = typed.split(/\s+/);
    const tiers = [[], [], []];
    index.forEach(({ codes, name, all }, row) => {
      if (!words.every((word) => all.includes(word))) return;
      tiers[codes.includes(`\n${typed}\n`) ? 0 : name.startsWith(typed) ? 1 : 2].push(row);
    });
    // Among thousands of airstrips, those with an IATA code are the ones that people look for.
    const isKnown = (row) => Boolean(plan.codes(row)[1]);
    return tiers.flatMap((rows) => rows.sort((a, b) => isKnown(b) - isKnown(a))).slice(0, MOST_MATCHES);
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
    const typed = folded(input.value).trim();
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

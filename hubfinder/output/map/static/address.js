// The page's address holds the plan that shows and its what-if. Each change is an entry in the history.

const WISH_KEYS = ["centre", "national", "hub", "out"];
const ADDRESS_KEYS = ["alternative", ...WISH_KEYS];

/** It fires "change" for the page to follow, and "aside" when the what-if that was last left may have changed. */
class Address extends L.Evented {
  constructor() {
    super();
    const read = () => new URLSearchParams(location.hash.slice(1));
    this.entries = read();
    this.aside = null;
    window.addEventListener("hashchange", () => this.hold(read()).fire("change"));
  }

  hold(entries) {
    const hasWish = (some) => WISH_KEYS.some((key) => some.has(key));
    this.aside = hasWish(entries) ? null : hasWish(this.entries) ? this.entries : this.aside;
    this.entries = entries;
    return this.fire("aside");
  }

  /** Record what the page shows already. */
  push(entries) {
    const hash = String(entries);
    if (hash === String(this.entries)) return this;
    try {
      history.pushState(history.state, "", location.href.split("#")[0] + (hash && `#${hash}`));
    } catch {
      // A page in a notebook's frame may have no address of its own.
    }
    return this.hold(entries);
  }

  open(entries) {
    this.push(entries).fire("change");
  }
}

const address = new Address();

/** The scenario that an address asks for, and those of its entries that had to be ignored. */
function scenarioAt(entries, plan) {
  const ignored = [];
  const ignore = (key, value) => ignored.push(`${key}=${value}`);
  const wish = { ...NO_WISH, forced: [], banned: [] };
  const nationals = [];
  let rank = 0;
  for (const [key, value] of entries) {
    const row = plan.sites.ident.indexOf(value);
    const isNew = row >= 0 && !wish.banned.includes(row);
    const place = key === "centre" && plan.spread && placeIn(value);
    if (key === "alternative" && plan.alternatives[value - 1]) rank = Number(value);
    else if (place && plan.pointAt(place)) wish.centre = place;
    else if (key === "national" && plan.travel && row >= 0 && !nationals.includes(row)) nationals.push(row);
    else if (key === "hub" && isNew && plan.canForce(row, wish)) wish.forced.push(row);
    else if (key === "out" && isNew && !wish.forced.includes(row) && plan.canBan(row, wish)) wish.banned.push(row);
    else if (ADDRESS_KEYS.includes(key)) ignore(key, value);
  }
  if (nationals.length && nationals.length === plan.nationals.length) wish.nationals = nationals;
  else for (const row of nationals) ignore("national", plan.sites.ident[row]);
  return { scenario: rank ? plan.ranked(rank) : plan.scenario(wish), ignored };
}

function addAddress(map, plan, view, state) {
  let isRestoring = false;

  function store() {
    if (isRestoring || state.isMoving) return;
    const { rank, wish } = state.scenario;
    const entries = new URLSearchParams(address.entries);
    for (const key of ADDRESS_KEYS) entries.delete(key);
    if (rank) entries.set("alternative", rank);
    if (wish.centre) entries.set("centre", wish.centre);
    for (const [key, rows] of [["national", wish.nationals ?? []], ["hub", wish.forced], ["out", wish.banned]]) {
      for (const row of rows) entries.append(key, plan.sites.ident[row]);
    }
    address.push(entries);
    byId("ignored").hidden = true;
  }

  function restore() {
    const { scenario, ignored } = scenarioAt(address.entries, plan);
    isRestoring = true;
    if (scenario.rank !== 0 || state.scenario.rank !== 0) state.show(scenario);
    isRestoring = false;
    byId("ignored").hidden = !ignored.length;
    byId("ignored").replaceChildren("This part of the address does not fit the plan, and was ignored: ", isolated(ignored.join(", ").slice(0, 300)));
  }

  function offer() {
    byId("aside").hidden = !address.aside;
  }

  byId("recall").onclick = once(() => {
    address.open(address.aside);
    focusOn(byId("reset"));
  });
  state.on("scenario", store);
  address.on({ change: restore, aside: offer });
  map.on("unload", () => address.off({ change: restore, aside: offer }));
  restore();
  offer();
}

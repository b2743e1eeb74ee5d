// Taking a what-if away: in the page's address, as a table, and as the command that proves it.

const ADDRESS_KEYS = ["alternative", "centre", "national", "hub", "out"];
/** Browsers refuse to change the address much more often than this. */
const ADDRESS_PAUSE_MS = 350;

const readAddress = () => new URLSearchParams(location.hash.slice(1));

function writeAddress(entries) {
  const hash = String(entries);
  if (hash === location.hash.slice(1)) return;
  try {
    history.replaceState(history.state, "", location.href.split("#")[0] + (hash && `#${hash}`));
  } catch {
    // A page in a notebook's frame may have no address of its own.
  }
}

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
  const step = readAddress().get("plan");

  function store() {
    const { rank, wish } = state.scenario;
    const entries = readAddress();
    for (const key of ADDRESS_KEYS) entries.delete(key);
    if (rank) entries.set("alternative", rank);
    if (wish.centre) entries.set("centre", wish.centre);
    for (const [key, rows] of [["national", wish.nationals ?? []], ["hub", wish.forced], ["out", wish.banned]]) {
      for (const row of rows) entries.append(key, plan.sites.ident[row]);
    }
    writeAddress(entries);
  }

  function restore() {
    if (readAddress().get("plan") !== step) return;
    const { scenario, ignored } = scenarioAt(readAddress(), plan);
    if (scenario.rank !== 0 || state.scenario.rank !== 0) state.show(scenario);
    map.fire("gestureend");
    byId("ignored").hidden = !ignored.length;
    byId("ignored").replaceChildren("This part of the address does not fit the plan, and was ignored: ", isolated(ignored.join(", ").slice(0, 300)));
  }

  restore();
  state.on("scenario", paced(map, ADDRESS_PAUSE_MS, store, ["pointerup", "click"]));
  listen(map, window, "hashchange", restore);
}

/** A word as a POSIX shell reads it. A terminal would act on a control character, so that is spelt out. */
function shellWord(word) {
  if (/^[\w@%+:,./-][\w@%+=:,./-]*$/.test(word)) return word;
  const spelt = (letter) => [...new TextEncoder().encode(letter)].map((byte) => `\\${byte.toString(8).padStart(3, "0")}`).join("");
  const quoted = word.replaceAll("'", `'"'"'`).replace(/[\p{Cc}\u2028-\u202e\u2066-\u2069]/gu, (letter) => `'$'${spelt(letter)}''`);
  return `'${quoted}'`;
}

function commandFor(plan, { wish, rank, hubs, nationals }) {
  const opened = plan.anywhere && plan.hubsUnder(wish);
  const stays = opened ? plan.pinned : plan.travel ? plan.pinnedBy(wish) : wish.centre ? nationals : plan.pinned.filter((row) => !wish.banned.includes(row));
  const flags = [
    ["--fix-national", rank && plan.atAirport ? nationals : stays],
    ["--fix", opened ? (rank === 0 ? plan.sites.fixed : opened) : rank ? hubs : [...plan.forcedBy(wish).values()]],
    ["--exclude", opened ? [] : wish.banned],
  ].flatMap(([flag, rows]) => rows.flatMap((row) => [flag, plan.sites.ident[row]]));
  if (opened) flags.push("--open-hubs", String(opened.length));
  // The plan's own map is not written over.
  return [...plan.command.words, ...flags, ...(rank === 0 ? [] : ["--output", "what-if.html"])].map(shellWord).join(" ");
}

/** A scenario's table. As in spreadsheets.py, text that a spreadsheet would take for a formula is marked. */
function csvOf(plan, scenario) {
  const { hubs, loads, means, nationals, feeds, distances, wish } = scenario;
  const { sites, regions } = plan;
  const status = standing(plan, scenario);
  const rows = hubs.map((row, slot) => ({
    region: regions.code[plan.regionOf[row]],
    region_name: regions.name[plan.regionOf[row]],
    ident: sites.ident[row],
    name: sites.name[row],
    latitude: sites.latitude[row],
    longitude: sites.longitude[row],
    ...(nationals.length && {
      distance_km: distances[slot],
      national_hub: wish.centre && !plan.atAirport ? `the centre at ${coordinates(wish.centre)}` : sites.ident[nationals[feeds[slot]]],
    }),
    weight: loads[slot],
    ...(plan.demand && { [plan.groundUnit === "km" ? "mean_ground_km" : "mean_distance"]: (means ? means[slot] : plan.groundKm(row)) ?? "" }),
    ...(plan.fullness && { utilisation: plan.fullness[slot] }),
    ...(!plan.anywhere && { plan_hub: sites.ident[plan.hubs[slot]] }),
    status,
    ...(plan.credit && { credit: plan.credit }),
  }));
  const harmless = (text) => (/^([\t\r\n]|\s*[=+\-@＝＋－＠])/.test(text) ? `'${text}` : text);
  const cell = (value) => (typeof value === "number" ? value : `"${harmless(value).replaceAll('"', '""')}"`);
  return `\ufeff${[Object.keys(rows[0]), ...rows.map(Object.values)].map((line) => `${line.map(cell)}\r\n`).join("")}`;
}

function addKeeping(map, plan, view, state) {
  function showCommand() {
    const { wish, nationals } = state.scenario;
    const centred = wish.centre && !plan.atAirport && `It puts the centre at the nearest site, ${plan.label(nationals[0])}.`;
    write(byId("command"), commandFor(plan, state.scenario));
    write(byId("command-hint"), [plan.command.hint, centred].filter(Boolean).join(" "));
    byId("solve").hidden = false;
  }

  byId("copy").addEventListener("click", async () => {
    const [command, kept] = [byId("command"), byId("kept")];
    showCommand();
    try {
      await navigator.clipboard.writeText(command.textContent);
      kept.textContent = "Copied.";
    } catch {
      getSelection().selectAllChildren(command);
      kept.textContent = document.execCommand("copy") ? "Copied." : "Selected: copy it from below.";
    }
  });
  byId("download").addEventListener("click", () => {
    const href = URL.createObjectURL(new Blob([csvOf(plan, state.scenario)], { type: "text/csv" }));
    element("a", { href, download: state.scenario.rank === 0 ? "hubs.csv" : "what-if.csv" }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60000);
  });
  state.on("scenario", () => {
    byId("solve").hidden = true;
    write(byId("kept"), "");
  });
}

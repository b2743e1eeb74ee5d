// Taking a what-if away: as a table, and as the command that proves it.

/** A word as a POSIX shell reads it. A terminal would act on a control character, so that is spelt out. */
function posixWord(word) {
  if (/^[\w@%+:,./-][\w@%+=:,./-]*$/.test(word)) return word;
  const spelt = (letter) => [...new TextEncoder().encode(letter)].map((byte) => `\\${byte.toString(8).padStart(3, "0")}`).join("");
  const quoted = word.replaceAll("'", `'"'"'`).replace(/[\p{Cc}\u2028-\u202e\u2066-\u2069]/gu, (letter) => `'$'${spelt(letter)}''`);
  return `'${quoted}'`;
}

/** A word as cmd and PowerShell read it. `quoted` in text.py does the same. */
function windowsWord(word) {
  if (/^[\p{L}\p{N}_.:/\\=+-]+$/u.test(word)) return word;
  if (/[$`“”„]/.test(word)) return `'${word.replace(/['‘’‚‛]/g, "$&$&")}'`;
  return `"${word.replace(/\\+(?="|$)/g, "$&$&").replaceAll('"', '""')}"`;
}

/** The longest leg that a scenario needs, if it breaks the plan's; else null. */
function legNeeded(plan, { distances }) {
  const longest = distances.reduce((most, km) => Math.max(most, km), 0);
  return longest > plan.maxLeg ? Math.ceil(longest + 0.001) : null;
}

function commandFor(plan, scenario) {
  const { wish, rank, hubs, nationals } = scenario;
  const leg = legNeeded(plan, scenario);
  const words = plan.command.words.map((word, at, all) => (leg && all[at - 1] === "--max-leg" ? String(leg) : word));
  const opened = plan.anywhere && plan.hubsUnder(wish);
  const stays = opened ? plan.pinned : plan.travel ? plan.pinnedBy(wish) : wish.centre ? nationals : plan.pinned.filter((row) => !wish.banned.includes(row));
  const flags = [
    ["--fix-national", rank && plan.atAirport ? nationals : stays],
    ["--fix", opened ? (rank === 0 ? plan.sites.fixed : opened) : rank ? hubs : [...plan.forcedBy(wish).values()]],
    ["--exclude", opened ? [] : wish.banned],
  ].flatMap(([flag, rows]) => rows.flatMap((row) => [flag, plan.sites.ident[row]]));
  if (opened) flags.push("--open-hubs", String(opened.length));
  // The plan's own map is not written over.
  if (rank !== 0) flags.push("--output", "what-if.html");
  return [...words, ...flags].map(navigator.userAgent.includes("Windows") ? windowsWord : posixWord).join(" ");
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
    const { wish, nationals, extra } = state.scenario;
    const leg = legNeeded(plan, state.scenario);
    const eased = leg && `The what-if breaks the longest leg of ${figure(plan.maxLeg)} km, so the command allows ${figure(leg)} km.`;
    const limited = extra === null && plan.command.limits && `It is refused, with the reason, if these hubs cannot meet ${plan.command.limits}.`;
    const centred = wish.centre && !plan.atAirport && `It puts the centre at the nearest site, ${plan.label(nationals[0])}.`;
    write(byId("command"), commandFor(plan, state.scenario));
    write(byId("command-hint"), [eased, limited, centred, plan.command.hint].filter(Boolean).join(" "));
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

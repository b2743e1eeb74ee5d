// What a site's popup says, and the what-ifs that it offers.

const CODE_NAMES = ["ICAO", "IATA", "GPS", "Local"];

/** Where room is short only the facts and the `remarks` scroll, so that the name and the buttons stay in sight. */
function popupOf(title, subtitle, facts, actions = [], remarks = []) {
  const entries = facts
    .filter(([, value]) => value)
    .flatMap(([term, value]) => [element("dt", {}, term), element("dd", {}, isolated(value))]);
  return element(
    "div",
    { className: "hf-popup", tabIndex: -1 },
    element("h2", {}, isolated(title)),
    element("small", {}, subtitle),
    element("div", { className: "hf-about" }, element("dl", {}, ...entries), ...remarks),
    element("p", { className: "hf-actions" }, ...actions),
  );
}

/** The buttons that open, close or move a hub that is free of the regions. */
function openingActions(row, plan, state) {
  const { wish } = state.scenario;
  const hubs = plan.hubsUnder(wish);
  if (hubs.includes(row)) return hubs.length > 1 ? [button("Close this hub", () => state.ban(row))] : [];
  const nearest = hubs[plan.nearestOf(hubs)(plan.place(row)).slot];
  const move = () => state.ask(plan.banning(nearest, plan.forcing(row, wish)));
  return [button("Open a hub here", () => state.force(row)), button(`Move ${plan.city(nearest)} here`, move)];
}

/** The buttons that put a what-if about a site. */
function siteActions(row, plan, state) {
  if (plan.anywhere) return openingActions(row, plan, state);
  const { wish, nationals } = state.scenario;
  if (wish.banned.includes(row)) return [button("Allow again", () => state.ask({ banned: without(wish.banned, row) }))];
  const actions = [];
  if (state.scenario.hubs[plan.regionOf[row]] !== row && plan.canForce(row, NO_WISH)) actions.push(button("Make it the hub", () => state.force(row)));
  if (plan.spread) actions.push(button("Centre here", () => state.ask({ centre: plan.place(row) })));
  else if (!nationals.includes(row)) {
    const { slot } = plan.flight(row, nationals);
    const instead = nationals.length > 1 ? `, not ${plan.city(nationals[slot])}` : "";
    actions.push(button(`National hub here${instead}`, () => state.moveNational(slot, row)));
  }
  if (plan.canBan(row, wish)) actions.push(button("Rule out", () => state.ban(row)));
  return actions;
}

/** The heaviest links of the national hub at a position, as facts of its popup. */
function linksAt(slot, plan, { nationals, links = [] }) {
  const own = links.filter(({ a, b }) => a === slot || b === slot).sort((one, other) => other.flow - one.flow);
  return own.slice(0, 5).map(({ a, b, flow, km }) => ["Link", `${plan.label(nationals[a + b - slot])}: ${compact(flow)} over ${figure(km)} km`]);
}

/** `neighbours` are the sites that lie too near to be told from it on the map. */
function sitePopup(row, plan, state, neighbours) {
  const { sites, regions } = plan;
  const { hubs, nationals, feeds, distances, centre, wish } = state.scenario;
  const region = plan.regionOf[row];
  const slot = plan.slotOf(row, state.scenario);
  const isHub = hubs[slot] === row;
  const isNational = nationals.includes(row);
  const role = dotted(
    isNational && "National hub",
    isHub && (plan.isForced(row, wish) ? "Fixed hub" : "Hub"),
    !isHub && !isNational && (wish.banned.includes(row) ? (plan.anywhere ? "Closed" : "Ruled out") : "Candidate"),
    !plan.anywhere && plan.ends[region] - regions.start[region] === 1 && "Its region’s only candidate",
    plan.filled.has(row) && "Filled from a wider preset",
  );
  const codes = plan.codes(row);
  const named = codes.map((code, kind) => code && codes.indexOf(code) === kind && `${CODE_NAMES[kind]} ${code}`);
  const own = isHub && (plan.flows || plan.anywhere) && nationals.length > 0 && { slot: feeds[slot], km: distances[slot] };
  const flight = own || (plan.travel ? plan.flight(row, nationals) : plan.spread && { km: geodesicKm(plan.place(row), wish.centre ? centre : plan.place(nationals[0])) });
  const end = wish.centre ? "the centre" : flight && nationals.length > 1 ? plan.label(nationals[flight.slot]) : "the national hub";
  const ground = plan.anywhere ? (state.scenario.means[slot] ?? null) : plan.groundKm(row);
  const kilometres = (km, words, unit = "km") => element("span", {}, showNumber(element("data"), km), ` ${unit} ${words}`);
  const amount = (number) => (number >= 1000 ? figure(number) : number.toLocaleString("en-US", { maximumSignificantDigits: 6 }));
  const facts = [
    ["Region", plan.regionName(row)],
    ["Town", sites.town[row]],
    ["Type", plan.areAirports ? sites.types[sites.type[row]].replaceAll("_", " ") : sites.types[sites.type[row]]],
    ["Codes", dotted(![plan.name(row), ...codes].includes(sites.ident[row]) && sites.ident[row], ...named)],
    ["Runway", sites.runway && (sites.runway[row] ? `${figure(sites.runway[row])} m` : "not known")],
    [plan.weightName, plan.anywhere ? isHub && amount(state.scenario.loads[slot]) : plan.isWeighted && `${amount(regions.weight[region])} in its region`],
    ["Capacity", isHub && plan.fullness && `${figure(100 * plan.fullness[slot])} % used`],
    ["Ground", ground !== null && kilometres(ground, "to it, on average", plan.groundUnit)],
    ["Site cost", sites.cost && `${figure(sites.cost[row])} ${plan.unit}`],
    ["As a national hub", plan.travel?.opening && `${figure(plan.opening(row))} ${plan.unit}`],
    ["Distance", flight && !(!plan.spread && isNational && !flight.km) && kilometres(flight.km, `to ${end}`)],
    ["Serves", !plan.spread && isNational && plan.served(nationals.indexOf(row), state.scenario)],
    ...linksAt(nationals.indexOf(row), plan, state.scenario),
  ];
  const notices = plan.notices.filter(({ rows }) => rows.includes(row)).map(({ text }) => element("p", { className: "hf-caution" }, isolated(text)));
  const links = Object.entries(sites.links)
    .filter(([, addresses]) => addresses[row])
    .map(([label, addresses]) => element("a", { href: addresses[row].replace(/^\//, "https://en.wikipedia.org/wiki/"), target: "_blank", rel: "noopener noreferrer" }, label));
  const others = neighbours.map((other) => button(plan.label(other), () => state.select(other, "map")));
  const nearby = others.length ? [element("p", { className: "hf-nearby" }, "Also here: ", ...others)] : [];
  return popupOf(plan.name(row), role, facts, siteActions(row, plan, state), [...notices, ...nearby, ...links]);
}

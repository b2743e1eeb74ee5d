// The plan, and the scenarios that depart from it. A site is known by its row.
//
// A wish is what a reader asks for: sites `forced` to be hubs, sites `banned`, and either the rows of
// the `nationals` (travel) or the place of the `centre` (spread), which are null until moved.
//
// A scenario has the `wish` that it answers, `hubs` (rows) with their `loads`, `nationals` (rows), `feeds`
// (each hub's position among those), `targets` (where its spoke ends), `distances` (its km),
// `centre` (the place that spread's cost is taken to), `barycenter` (a place, or null) and `extra`
// (its cost over the plan's); in travel also the `links` between its national hubs, where they count.
// Its `rank` is 0 for the plan, 1 and up for the alternatives, else null.

const SAME_COST = 1e-9;
/** So many distances fit into the search for a better centre or national hub. */
const SEARCH_BUDGET = 3e6;
/** The sum on the ground of a site that a place of its region cannot reach. */
const NO_WAY = 1e250;
const NO_WISH = { forced: [], banned: [], nationals: null, centre: null };

/** What all models share. Each adds `answer(wish)`. */
class Plan {
  constructor(data) {
    Object.assign(this, data);
    this.size = this.sites.ident.length;
    this.fixed = new Set(this.sites.fixed);
    this.nationalOnly = new Set(this.nationalOnly);
    this.nationalRows &&= new Set(this.nationalRows);
    this.filled = new Set(this.sites.filled);
    this.ends = [...this.regions.start.slice(1), this.size];
    this.regionOf = new Int32Array(this.size);
    this.regions.start.forEach((start, region) => this.regionOf.fill(region, start, this.ends[region]));
    this.isWeighted = this.loads.some((weight) => weight !== 1);
  }

  place(row) {
    return [this.sites.latitude[row], this.sites.longitude[row]];
  }

  name(row) {
    return this.sites.name[row] || this.sites.ident[row];
  }

  city(row) {
    return this.sites.city[row] ?? ((this.areAirports && this.sites.town[row]) || this.name(row));
  }

  /** What is written below a site's name. panel.py does the same. */
  detail(row) {
    const city = this.sites.town[row] && (this.sites.city[row] ?? this.sites.town[row]);
    return dotted(this.sites.ident[row] !== this.name(row) && this.sites.ident[row], city);
  }

  /** A site's ICAO, IATA, GPS and local code, with "" for one that it lacks. */
  codes(row) {
    return (this.sites.codes[row] || []).map((code) => (code === 1 ? this.sites.ident[row] : code));
  }

  /** What the map calls a site. names.py does the same. */
  label(row) {
    const [city, code] = [this.city(row), this.codes(row)[1]];
    return code && code !== city ? `${city} ${code}` : city;
  }

  regionName(row) {
    return this.regions.name[this.regionOf[row]] || this.regions.code[this.regionOf[row]];
  }

  /** The mean km from a region's demand to one of its sites, or null. */
  groundKm(row) {
    const amount = this.regions.amount?.[this.regionOf[row]];
    return amount && this.ground[row] < NO_WAY ? this.ground[row] / amount : null;
  }

  /** What some regions come to, below their national hub's name. page.html does the same. */
  served(slot, { feeds, loads }) {
    const weights = loads.filter((_, at) => feeds[at] === slot);
    const total = compact(weights.reduce((sum, weight) => sum + weight, 0));
    return dotted(counted(weights.length, "hub"), this.isWeighted && `${this.weightName}: ${total}`);
  }

  /** The position among a scenario's hubs of the one that a site is, or stands in for. */
  slotOf(row) {
    return this.regionOf[row];
  }

  canBeNational(row) {
    return this.nationalRows?.has(row) ?? true;
  }

  isForced(row, wish) {
    return this.forcedBy(wish).get(this.regionOf[row]) === row;
  }

  canForce(row, { forced }) {
    return !(this.ground?.[row] >= NO_WAY) && forced.every((other) => this.regionOf[other] !== this.regionOf[row]);
  }

  forcing(row, { forced, banned }) {
    const others = forced.filter((other) => this.regionOf[other] !== this.regionOf[row]);
    return { forced: this.fixed.has(row) ? others : [...others, row], banned: without(banned, row) };
  }

  banning(row, { forced, banned }) {
    return { forced: without(forced, row), banned: [...banned, row] };
  }

  /** The catchment of each place that is drawn. Only the plan's own is known. */
  catchmentOf(scenario) {
    return scenario.rank === 0 ? this.catchment : null;
  }

  colour(region, { feeds }) {
    return this.nationalColours ? this.nationalColours[feeds[region]] : this.regions.colour[region];
  }

  /** A scenario's mean km in the air and on the ground, and its longest flight. */
  figures({ hubs, distances }) {
    const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);
    const byWeight = sum(this.regions.weight) > 0;
    const weights = this.regions.weight.map((weight) => (byWeight ? weight : 1));
    return {
      mean: dot(distances, weights) / sum(weights),
      ground: this.ground && sum(hubs.map((row) => this.ground[row])) / (sum(this.regions.amount) || 1),
      longest: distances.reduce((most, km) => Math.max(most, km)),
    };
  }

  /** The sites that must be hubs under a wish: its own, and those of the plan that it leaves. */
  forcedBy({ forced, banned }) {
    const rows = [...this.sites.fixed.filter((row) => !banned.includes(row)), ...forced];
    return new Map(rows.map((row) => [this.regionOf[row], row]));
  }

  /** For each region, the rows that may be its hub. The plan's own comes first, and so keeps a tie. */
  choices(wish) {
    const [forced, banned] = [this.forcedBy(wish), new Set(wish.banned)];
    this.everyChoice ??= this.hubs.map((hub, region) => {
      const rows = Array.from({ length: this.ends[region] - this.regions.start[region] }, (_, at) => this.regions.start[region] + at);
      return [hub, ...rows.filter((row) => row !== hub && !this.nationalOnly.has(row))];
    });
    const choices = this.everyChoice.slice();
    for (const row of banned) choices[this.regionOf[row]] = choices[this.regionOf[row]].filter((other) => other !== row);
    for (const [region, row] of forced) choices[region] = [row];
    return choices;
  }

  /** Whether enough sites are left without this one. */
  canBan(row, { banned }) {
    const region = this.regionOf[row];
    let left = 0;
    for (let other = this.regions.start[region]; other < this.ends[region]; other++) left += other !== row && !banned.includes(other) && !this.nationalOnly.has(other) && !(this.ground?.[other] >= NO_WAY);
    const spare = (this.nationalRows?.size ?? this.size) - [row, ...banned].filter((other) => this.canBeNational(other)).length;
    return left > 0 && spare >= this.nationals.length;
  }

  /** The site with the least `measure` that a wish leaves. `holder` keeps a tie. */
  leastSite(holder, { banned }, measure) {
    let [best, lowest] = banned.includes(holder) ? [null, Infinity] : [holder, measure(holder) * (1 - 1e-12)];
    for (let row = 0; row < this.size; row++) {
      const value = measure(row);
      if (value < lowest && !banned.includes(row)) [best, lowest] = [row, value];
    }
    return best;
  }

  /** The plan itself (rank 0) or one of its alternatives. */
  ranked(rank) {
    const { swaps = [], national, barycenter, cost } = rank ? this.alternatives[rank - 1] : this;
    const hubs = this.hubs.slice();
    for (const row of swaps) hubs[this.regionOf[row]] = row;
    const nationals = rank ? [national] : this.nationals;
    const centre = this.spread && this.atAirport ? this.place(nationals[0]) : barycenter;
    const parts = { wish: NO_WISH, hubs, nationals, feeds: this.feeds, barycenter, centre };
    return { ...this.completed(rank ? parts : { ...parts, distances: this.distances }, cost - this.cost), rank };
  }

  /** The scenario for a wish, or null where the plan's CRS fails. */
  scenario(wish) {
    const isEmpty = !wish.forced.length && !wish.banned.length && !wish.nationals && !wish.centre;
    return isEmpty ? this.ranked(0) : this.answer(wish);
  }

  completed(parts, extra) {
    const { wish, hubs, nationals, feeds, centre } = parts;
    const targets = nationals.length ? feeds.map((slot) => (wish.centre ? centre : this.place(nationals[slot]))) : [];
    const distances = parts.distances ?? hubs.map((row, region) => geodesicKm(this.place(row), targets[region]));
    return { loads: this.loads, ...parts, rank: null, targets, distances, extra: Math.abs(extra) <= SAME_COST * this.cost ? 0 : extra };
  }
}

/** What the page shows. Its parts listen for "scenario", "selection", "pointer" and "layers". While it `isMoving`, a handle is dragged or its key held. */
class State extends L.Evented {
  constructor(plan) {
    super();
    this.plan = plan;
    this.scenario = plan.ranked(0);
    this.selected = null;
    this.pointed = null;
    this.layers = {};
    this.isMoving = false;
  }

  show(scenario) {
    this.scenario = scenario;
    this.fire("scenario");
  }

  /** Change a part of the wish. Returns whether it could be answered. */
  ask(change) {
    const scenario = this.plan.scenario({ ...this.scenario.wish, ...change });
    if (scenario) this.show(scenario);
    return Boolean(scenario);
  }

  force(row) {
    this.ask(this.plan.forcing(row, this.scenario.wish));
  }

  ban(row) {
    this.ask(this.plan.banning(row, this.scenario.wish));
  }

  /** End a handle's move. Only now is its scenario one to keep. */
  rest() {
    if (!this.isMoving) return;
    this.isMoving = false;
    this.fire("scenario");
  }

  /**
   * Move the national hub at a position of the list. Those not yet moved stay where the plan has them, and not
   * where other changes have led them, so that the order of the changes does not count.
   */
  moveNational(slot, row) {
    const { wish, nationals: shown } = this.scenario;
    const nationals = (wish.nationals ?? this.plan.nationals).map((held, at) => (at === slot ? row : held === row ? shown[at] : held));
    const isHome = !wish.forced.length && !wish.banned.length && nationals.every((held) => this.plan.nationals.includes(held));
    this.ask({ nationals: isHome ? null : nationals });
  }

  /** Take back the move of one national hub. */
  returnNational(slot) {
    const [held, own] = [this.scenario.wish.nationals, this.plan.nationals];
    if (held?.every((row, at) => at === slot || row === own[at])) this.ask({ nationals: null });
    else if (held && !held.includes(own[slot])) this.moveNational(slot, own[slot]);
  }

  /** Select a site, or none. `from` is "map", "search" or "panel". */
  select(row, from) {
    this.selected = row;
    this.fire("selection", { from });
  }

  pointAt(row) {
    if (row === this.pointed) return;
    this.pointed = row;
    this.fire("pointer");
  }
}

const without = (rows, row) => rows.filter((other) => other !== row);

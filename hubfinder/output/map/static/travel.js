// What-ifs for the objective travel: km on the ground to a hub, on to a national hub, and between those.

/** A distance on the sphere is within this share of the geodesic. */
const ROUGHNESS = 0.008;

class TravelPlan extends Plan {
  constructor(data) {
    super(data);
    this.ups = Float64Array.from(this.sites.ident.flatMap((_, row) => upward(this.place(row))));
    this.base = Float64Array.from(this.sites.ident, (_, row) => this.travel.groundRate * (this.ground?.[row] ?? 0) + (this.sites.cost?.[row] ?? 0));
    this.rate = this.regions.weight.map((weight) => this.travel.airRate * weight);
    this.maxLeg = this.travel.maxLeg ?? Infinity;
    this.baseline = this.hubs.map((row, region) => this.base[row] + this.rate[region] * this.distances[region]);
    this.flows = this.travel.hasLinks && this.nationals.length > 1 ? new Flows(this.regions.weight, this.travel.flows) : null;
    this.ownLinks = this.linksOf(this.nationals, this.feeds);
    this.baseShared = this.shared(this.nationals, this.ownLinks);
  }

  apart(nationals) {
    return nationals.map((a) => nationals.map((b) => (a === b ? 0 : geodesicKm(this.place(a), this.place(b)))));
  }

  linksOf(nationals, feeds) {
    return this.flows?.links(feeds, this.apart(nationals)) ?? [];
  }

  opening(row) {
    return this.travel.opening?.[row] ?? 0;
  }

  /** What no single region pays: the links, and the national hubs' own costs where they differ. */
  shared(nationals, links) {
    return nationals.reduce((sum, row) => sum + this.opening(row), this.travel.trunkRate * linkKm(links));
  }

  ranked(rank) {
    return { ...super.ranked(rank), links: this.ownLinks };
  }

  figures(scenario) {
    const figures = super.figures(scenario);
    if (!this.travel.hasLinks) return figures;
    const whole = this.regions.weight.reduce((sum, weight) => sum + weight);
    const ground = this.ground ? scenario.hubs.reduce((sum, row) => sum + this.ground[row], 0) : 0;
    const trunk = (2 * linkKm(scenario.links)) / whole;
    return { ...figures, trunk: this.flows && trunk, journey: 2 * (ground / whole + figures.mean) + trunk };
  }

  roughKm(a, b) {
    const { ups } = this;
    const [x, y, z] = [ups[3 * a] - ups[3 * b], ups[3 * a + 1] - ups[3 * b + 1], ups[3 * a + 2] - ups[3 * b + 2]];
    return 2 * 6371 * Math.asin(Math.min(Math.sqrt(x * x + y * y + z * z) / 2, 1));
  }

  /** The position of the national hub that is nearest to a site, and the km to it. */
  flight(row, nationals) {
    const rough = nationals.map((national) => this.roughKm(row, national));
    const reach = rough.reduce((least, km) => Math.min(least, km)) * (1 + 2.1 * ROUGHNESS);
    let nearest = { slot: 0, km: Infinity };
    nationals.forEach((national, slot) => {
      const km = rough[slot] <= reach ? geodesicKm(this.place(row), this.place(national)) : Infinity;
      if (km < nearest.km) nearest = { slot, km };
    });
    return nearest;
  }

  /** A region's best hub: among equals, the nearest. If none is within the longest leg, the nearest. */
  hubFor(rows, rate, nationals) {
    let best = null;
    for (const row of rows) {
      let least = Infinity;
      for (const national of nationals) least = Math.min(least, this.roughKm(row, national) * (1 - ROUGHNESS));
      if (best && !best.over && this.base[row] + rate * least > best.term) continue;
      const { slot, km } = this.flight(row, nationals);
      const found = { row, slot, km, over: Math.max(km - this.maxLeg, 0), term: this.base[row] + rate * km };
      const isCheaper = best && (found.term < best.term * (1 - 1e-12) || (found.term <= best.term && km < best.km));
      if (!best || found.over < best.over || (found.over === best.over && isCheaper)) best = found;
    }
    return best;
  }

  /** Each region's hub and national hub. Where links have a price, that need not be the nearest. */
  picksFor(nationals, choices) {
    const nearest = choices.map((rows, region) => this.hubFor(rows, this.rate[region], nationals));
    if (!this.flows || !this.travel.trunkRate) return nearest;
    const options = choices.map((rows, region) => nationals.map((national, slot) => ({ ...this.hubFor(rows, this.rate[region], [national]), slot })));
    const costs = options.map((own, region) => own.map(({ over, term, slot }) => (slot !== nearest[region].slot && (over || !this.rate[region]) ? Infinity : term)));
    return this.flows.allocate(costs, this.apart(nationals), this.travel.trunkRate).map((slot, region) => options[region][slot]);
  }

  network(nationals, choices) {
    const picks = this.picksFor(nationals, choices);
    const links = this.linksOf(nationals, picks.map(({ slot }) => slot));
    const extra = picks.reduce((sum, { term }, region) => sum + (term - this.baseline[region]), this.shared(nationals, links) - this.baseShared);
    return { nationals, picks, links, extra, beyond: picks.filter(({ over }) => over).length };
  }

  /** Roughly what a site costs beyond its regions' terms, in place of the national hub at a position. */
  roughShared(row, slot, { nationals, links }) {
    const own = links.filter(({ a, b }) => a === slot || b === slot);
    return own.reduce((sum, { a, b, flow }) => sum + this.travel.trunkRate * flow * this.roughKm(row, nationals[a + b - slot]), this.opening(row));
  }

  /** Each region's least term if it flies to one site, roughly. */
  roughTerms(national, choices) {
    return choices.map((rows, region) => {
      let least = Infinity;
      for (const row of rows) {
        const km = this.roughKm(row, national);
        if (km <= this.maxLeg * (1 + ROUGHNESS)) least = Math.min(least, this.base[row] + this.rate[region] * km);
      }
      return least;
    });
  }

  /** The sites that a national hub may move to: all, or as many as time allows, the hubs first. */
  trials(network, free, wish) {
    const most = Math.max(Math.floor(SEARCH_BUDGET / this.size), network.nationals.length + 4);
    const isHub = new Set(network.picks.map(({ row }) => row));
    const away = (row) => free.reduce((least, slot) => Math.min(least, this.roughKm(row, network.nationals[slot])), Infinity);
    const rows = this.sites.ident.map((_, row) => row).filter((row) => this.canBeNational(row) && !wish.banned.includes(row));
    if (rows.length <= most) return rows;
    const keys = Float64Array.from(this.sites.ident, (_, row) => away(row) / (isHub.has(row) ? 10 : 1));
    return rows.sort((a, b) => keys[a] - keys[b]).slice(0, most);
  }

  /** Move one free national hub at a time, for as long as that saves anything. A banned one must go. */
  improved(network, free, wish, choices) {
    const trials = this.trials(network, free, wish);
    const columns = new Map([...trials, ...network.nationals].map((row) => [row, this.roughTerms(row, choices)]));
    const mustGo = (slot) => wish.banned.includes(network.nationals[slot]);
    const order = free.sort((a, b) => mustGo(b) - mustGo(a));
    let work = 0;
    for (let turn = 0, idle = 0; idle < order.length; turn++, idle++) {
      const slot = order[turn % order.length];
      work += (trials.length + network.nationals.length) * choices.length + 3 * this.size * network.nationals.length;
      if (work > 4 * SEARCH_BUDGET && turn && !mustGo(slot)) break;
      const others = network.nationals.filter((_, at) => at !== slot).map((row) => columns.get(row));
      const rest = choices.map((_, region) => others.reduce((least, terms) => Math.min(least, terms[region]), Infinity));
      const scores = trials
        .filter((row) => !network.nationals.includes(row))
        .map((row) => {
          const terms = columns.get(row).map((term, region) => Math.min(term, rest[region]));
          return { row, beyond: terms.filter((term) => term === Infinity).length, cost: terms.reduce((sum, term) => sum + (term < Infinity ? term : 0), this.roughShared(row, slot, network)) };
        });
      for (const { row } of scores.sort((a, b) => a.beyond - b.beyond || a.cost - b.cost).slice(0, 3)) {
        const tried = this.network(network.nationals.map((held, at) => (at === slot ? row : held)), choices);
        const saves = tried.beyond - network.beyond || tried.extra - network.extra + SAME_COST * this.cost;
        if (mustGo(slot) || saves < 0) [network, idle] = [tried, 0];
      }
    }
    return network;
  }

  /** The national hubs that stay where they are under a wish. */
  pinnedBy({ nationals, banned }) {
    return (nationals ?? this.pinned).filter((row) => !banned.includes(row));
  }

  answer(wish) {
    const [choices, pinned] = [this.choices(wish), this.pinnedBy(wish)];
    let network = this.network(wish.nationals ?? this.nationals, choices);
    const free = [...network.nationals.keys()].filter((slot) => !pinned.includes(network.nationals[slot]));
    if (free.length) network = this.improved(network, free, wish, choices);
    const { nationals, picks, links, extra } = network;
    const [hubs, feeds, distances] = ["row", "slot", "km"].map((key) => picks.map((pick) => pick[key]));
    return this.completed({ wish, hubs, nationals, feeds, distances, links, barycenter: null, centre: null }, extra);
  }
}

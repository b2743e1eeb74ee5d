// What-ifs for hubs that are free of the regions. A wish opens the `forced` sites and closes the `banned`.
//
// With the exact `places` at hand, each goes to its nearest hub and the scenario is priced. Without them
// the scenario is the plan's own network with an `extra` of null, and serves only to build the command.

class AnywherePlan extends Plan {
  constructor(data) {
    super(data);
    this.flows = this.anywhere.hasLinks && this.nationals.length > 1 ? new Flows(this.loads, null) : null;
    this.ownLinks = this.flows?.links(this.feeds, this.nationals.map((a) => this.nationals.map((b) => geodesicKm(this.place(a), this.place(b))))) ?? [];
  }

  slotOf(row, { hubs }) {
    return hubs.indexOf(row);
  }

  colour(slot, { hubs }) {
    return this.hubColours[this.hubs.indexOf(hubs[slot])] ?? CHANGE;
  }

  hubsUnder({ forced, banned }) {
    return [...this.hubs.filter((row) => !banned.includes(row)), ...forced].sort((a, b) => a - b);
  }

  isForced(row) {
    return this.fixed.has(row);
  }

  canForce(row, wish) {
    return !this.hubsUnder(wish).includes(row);
  }

  canBan(row, wish) {
    return this.hubs.includes(row) && this.hubsUnder(wish).length > 1;
  }

  forcing(row, { forced, banned }) {
    return banned.includes(row) ? { forced, banned: without(banned, row) } : { forced: [...forced, row], banned };
  }

  banning(row, { forced, banned }) {
    return forced.includes(row) ? { forced: without(forced, row), banned } : { forced, banned: [...banned, row] };
  }

  /** Return the function that gives a place's nearest of some hubs, by position, and the km to it. */
  nearestOf(hubs) {
    const spots = hubs.map((row) => this.place(row));
    const ups = spots.map(upward);
    return (place) => {
      const [x, y, z] = upward(place);
      const chords = ups.map((up) => Math.sqrt((up[0] - x) ** 2 + (up[1] - y) ** 2 + (up[2] - z) ** 2));
      const reach = Math.min(...chords) * (1 + 2.1 * ROUGHNESS);
      let nearest = { slot: 0, km: Infinity };
      chords.forEach((chord, slot) => {
        const km = chord <= reach ? geodesicKm(place, spots[slot]) : Infinity;
        if (km < nearest.km) nearest = { slot, km };
      });
      return nearest;
    };
  }

  catchmentOf(scenario, places) {
    if (scenario.rank === 0 || scenario.extra === null) return this.catchment;
    scenario.catchment ??= places.map(this.nearestOf(scenario.hubs)).map(({ slot, km }) => (km > (this.reach ?? Infinity) ? -1 : slot));
    return scenario.catchment;
  }

  ranked() {
    return { ...super.ranked(0), means: this.hubDistances, links: this.ownLinks, figures: {} };
  }

  /** The page holds the plan's own figures already. */
  figures({ figures }) {
    return figures;
  }

  answer(wish) {
    if (!this.places) return { ...this.ranked(), rank: null, wish, extra: null };
    const [hubs, numbers] = [this.hubsUnder(wish), (this.numbers ??= unpack(this.places))];
    const [nearest, loads, ways] = [this.nearestOf(hubs), hubs.map(() => 0), hubs.map(() => 0)];
    let [farthest, outside] = [0, 0];
    for (let at = 0; at < numbers.length; at += 3) {
      const [{ slot, km }, amount] = [nearest([numbers[at], numbers[at + 1]]), numbers[at + 2]];
      loads[slot] += amount;
      ways[slot] += amount * km;
      farthest = Math.max(farthest, km);
      if (km > this.reach) outside += amount;
    }
    const [total, way] = [loads, ways].map((values) => values.reduce((sum, value) => sum + value));
    const { isCover, groundRate, hubCost } = this.anywhere;
    const cost = isCover ? outside : hubs.reduce((sum, row) => sum + hubCost + (this.sites.cost?.[row] ?? 0), groundRate * way);
    const figures = { ground: way / total, longest_distance: farthest, share_covered: 100 * (1 - outside / total) };
    const means = ways.map((each, slot) => (loads[slot] ? each / loads[slot] : null));
    const none = hubs.map(() => 0);
    return this.completed({ wish, hubs, loads, means, figures, nationals: [], links: [], feeds: none, distances: none }, cost - this.cost);
  }
}

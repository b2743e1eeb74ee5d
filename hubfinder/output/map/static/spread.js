// What-ifs for the objective spread: squared distances to one centre.

class SpreadPlan extends Plan {
  constructor(data) {
    super(data);
    this.points = sitePoints(data);
    const [national] = this.nationals;
    this.homePoint = this.atAirport ? this.point(national) : this.meanOf(this.hubs);
    this.baseline = this.hubs.map((row) => this.term(row, this.homePoint));
    this.locate = centreLocator(this.plane, this.atAirport ? this.place(national) : this.barycenter, this.homePoint);
  }

  point(row) {
    return Array.from(this.points.subarray(3 * row, 3 * row + 3));
  }

  meanOf(hubs) {
    const total = this.regions.weight.reduce((sum, weight) => sum + weight);
    const origin = this.point(hubs[0]);
    return origin.map((start, axis) => {
      const shifts = hubs.map((row) => this.points[3 * row + axis] - start);
      return start + dot(shifts, this.regions.weight) / total;
    });
  }

  square(row, centre) {
    const x = this.points[3 * row] - centre[0];
    const y = this.points[3 * row + 1] - centre[1];
    const z = this.points[3 * row + 2] - centre[2];
    return x * x + y * y + z * z;
  }

  /** What a site adds to the cost as its region's hub. */
  term(row, centre) {
    const siteCost = this.spread.cost ? this.spread.cost[row] : 0;
    return this.spread.pull[this.regionOf[row]] * this.square(row, centre) + siteCost;
  }

  /** Every region's best hub for a centre. One with no demand takes the nearest of its cheapest. */
  hubsFor(centre, choices) {
    return choices.map((rows, region) => {
      let [best, lowest] = [rows[0], this.term(rows[0], centre)];
      for (const row of rows) {
        const value = this.term(row, centre);
        const winsTie = !this.spread.pull[region] && value === lowest && this.square(row, centre) < this.square(best, centre);
        if (value < lowest * (1 - 1e-12) || winsTie) [best, lowest] = [row, value];
      }
      return best;
    });
  }

  nearestSite(point, wish) {
    return this.leastSite(this.nationals[0], wish, (row) => (this.canBeNational(row) ? this.square(row, point) : Infinity));
  }

  /** The point of a place. At a site it needs no interpolation. */
  pointAt(place) {
    const row = this.plane ? this.sites.latitude.findIndex((north, at) => north === place[0] && this.sites.longitude[at] === place[1]) : -1;
    return row < 0 ? this.locate(place) : this.point(row);
  }

  /** The hubs for a centre. Unless it `stays`, it follows them, and they it, until both rest. */
  settled(point, stays, wish, choices) {
    let [hubs, national] = [[], null];
    for (let round = 0; round < 100; round++) {
      if (this.atAirport) point = this.point((national = this.nearestSite(point, wish)));
      const before = hubs;
      hubs = this.hubsFor(point, choices);
      if (stays || round === 99 || hubs.every((row, region) => row === before[region])) break;
      point = this.meanOf(hubs);
    }
    const extra = hubs.reduce((sum, row, region) => sum + (this.term(row, point) - this.baseline[region]), 0);
    return { hubs, national, point, extra };
  }

  /** Other centres to set out from, as many as time allows: some way toward each hub. */
  restarts({ hubs, point }) {
    const toward = (row, share) => this.point(row).map((end, axis) => point[axis] + share * (end - point[axis]));
    const starts = [0.08, 0.03, 0.2, 0.4].flatMap((share) => hubs.slice(0, 40).map((row) => toward(row, share)));
    return starts.slice(0, Math.floor(SEARCH_BUDGET / 10 / this.size));
  }

  /** A centre that was moved or pinned stays where it is. */
  answer(wish) {
    const choices = this.choices(wish);
    const stays = wish.centre || this.pinned.some((row) => !wish.banned.includes(row));
    const start = wish.centre ? this.pointAt(wish.centre) : this.homePoint;
    if (!start) return null;
    let best = this.settled(start, stays, wish, choices);
    for (const other of stays ? [] : this.restarts(best)) {
      const tried = this.settled(other, false, wish, choices);
      if (tried.extra < best.extra - SAME_COST * this.cost) best = tried;
    }
    const { hubs, extra } = best;
    const national = best.national ?? this.nearestSite(best.point, wish);
    const placeOf = (mean) => (this.plane ? placeInPlane(this.locate, mean, this.place(national)) : placeAbove(mean));
    const barycenter = wish.centre ? null : placeOf(this.meanOf(hubs));
    const centre = this.atAirport ? this.place(national) : (wish.centre ?? barycenter ?? this.place(national));
    return this.completed({ wish, hubs, nationals: [national], feeds: this.feeds, barycenter, centre }, extra);
  }
}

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
    return this.leastSite(this.nationals[0], wish, (row) => this.square(row, point));
  }

  /** The point of a place. At a site it needs no interpolation. */
  pointAt(place) {
    const row = this.plane ? this.sites.latitude.findIndex((north, at) => north === place[0] && this.sites.longitude[at] === place[1]) : -1;
    return row < 0 ? this.locate(place) : this.point(row);
  }

  /** A centre that was moved or pinned stays. Any other follows the hubs, and they it, until both rest. */
  answer(wish) {
    const choices = this.choices(wish);
    const stays = wish.centre || this.pinned.some((row) => !wish.banned.includes(row));
    let point = wish.centre ? this.pointAt(wish.centre) : this.homePoint;
    if (!point) return null;
    let [hubs, national] = [[], null];
    for (let round = 0; round < 100; round++) {
      national = this.nearestSite(point, wish);
      if (this.atAirport) point = this.point(national);
      const before = hubs;
      hubs = this.hubsFor(point, choices);
      if (stays || round === 99 || hubs.every((row, region) => row === before[region])) break;
      point = this.meanOf(hubs);
    }
    const extra = hubs.reduce((sum, row, region) => sum + (this.term(row, point) - this.baseline[region]), 0);
    const placeOf = (mean) => (this.plane ? placeInPlane(this.locate, mean, this.place(national)) : placeAbove(mean));
    const barycenter = wish.centre ? null : placeOf(this.meanOf(hubs));
    const centre = this.atAirport ? this.place(national) : (wish.centre ?? barycenter ?? this.place(national));
    return this.completed({ wish, hubs, nationals: [national], feeds: this.feeds, barycenter, centre }, extra);
  }
}

// The plan, and the scenarios that depart from it. A site is known by its row.
//
// A scenario has `hubs` (a row a region), `nationals` (rows; the first is `national`), `centre` (the
// place that the cost is taken to), `barycenter` (a place, or null), `targets` (where each region's
// spoke ends) and `extra` (its cost over the plan's). Its `rank` is 0 for the plan, 1 and up for the
// alternatives, else null.

const SAME_COST = 1e-9;

class Plan {
  constructor(data) {
    Object.assign(this, data);
    this.size = this.sites.ident.length;
    this.points = sitePoints(data);
    this.fixed = new Set(this.sites.fixed);
    this.filled = new Set(this.sites.filled);
    this.ends = [...this.regions.start.slice(1), this.size];
    this.regionOf = new Int32Array(this.size);
    this.regions.start.forEach((start, region) => this.regionOf.fill(region, start, this.ends[region]));
    [this.national] = this.nationals;
    if (!this.spread) return;

    const homePoint = this.atAirport ? this.point(this.national) : this.meanOf(this.hubs);
    this.baseline = this.hubs.map((row) => this.term(row, homePoint));
    this.locate = this.atAirport
      ? centreLocator(this.plane, this.place(this.national), homePoint)
      : centreLocator(this.plane, this.barycenter, homePoint);
  }

  place(row) {
    return [this.sites.latitude[row], this.sites.longitude[row]];
  }

  point(row) {
    return Array.from(this.points.subarray(3 * row, 3 * row + 3));
  }

  name(row) {
    return this.sites.name[row] || this.sites.ident[row];
  }

  /** What is written below a site's name. panel.py does the same. */
  detail(row) {
    return dotted(this.sites.ident[row] !== this.name(row) && this.sites.ident[row], this.sites.town[row]);
  }

  /** The short name by which the map knows a site. */
  label(row) {
    return (this.areAirports && this.sites.town[row].split(/ ?[(,/]/)[0]) || this.name(row);
  }

  /** A site's ICAO, IATA, GPS and local code, with "" for one that it lacks. */
  codes(row) {
    return (this.sites.codes[row] || []).map((code) => (code === 1 ? this.sites.ident[row] : code));
  }

  regionName(row) {
    return this.regions.name[this.regionOf[row]] || this.regions.code[this.regionOf[row]];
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

  /** The row from `start` up to `end` with the least `measure`. `holder` keeps a tie. */
  least(start, end, holder, measure) {
    let [best, lowest] = [holder, measure(holder) * (1 - 1e-12)];
    for (let row = start; row < end; row++) {
      const value = measure(row);
      if (value < lowest) [best, lowest] = [row, value];
    }
    return best;
  }

  /** The plan itself (rank 0) or one of its alternatives. */
  ranked(rank) {
    const { swaps = [], national, barycenter, cost } = rank ? this.alternatives[rank - 1] : this;
    const hubs = this.hubs.slice();
    for (const row of swaps) hubs[this.regionOf[row]] = row;
    const nationals = rank ? [national] : this.nationals;
    const targets = this.feeds.map((row) => this.place(rank ? national : row));
    const centre = this.atAirport ? this.place(national) : barycenter;
    return { rank, hubs, national, nationals, barycenter, centre, targets, extra: this.beyondRounding(cost - this.cost) };
  }

  /** Every region's best hub for a centre at `place`, or null where the plan's CRS fails. */
  around(place, exactPoint = null) {
    let point = exactPoint ?? this.locate(place);
    if (!point) return null;
    const national = this.least(0, this.size, this.national, (row) => this.square(row, point));
    if (this.atAirport) [place, point] = [this.place(national), this.point(national)];
    const term = (row) => this.term(row, point);
    const hubs = this.hubs.map((hub, region) =>
      this.fixed.has(hub) ? hub : this.least(this.regions.start[region], this.ends[region], hub, term),
    );
    const extra = this.beyondRounding(hubs.reduce((sum, row, region) => sum + (term(row) - this.baseline[region]), 0));
    const targets = hubs.map(() => place);
    return { rank: null, hubs, national, nationals: [national], barycenter: null, centre: place, targets, extra };
  }

  /** The scenario with the centre at a site, which needs no interpolation. */
  aroundSite(row) {
    return this.around(this.place(row), this.plane ? this.point(row) : null);
  }

  beyondRounding(extra) {
    return Math.abs(extra) <= SAME_COST * this.cost ? 0 : extra;
  }
}

/** What the page shows. Its parts listen for "scenario", "selection", "pointer" and "layers". */
class State extends L.Evented {
  constructor(plan) {
    super();
    this.scenario = plan.ranked(0);
    this.selected = null;
    this.pointed = null;
    this.layers = {};
  }

  show(scenario) {
    this.scenario = scenario;
    this.fire("scenario");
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

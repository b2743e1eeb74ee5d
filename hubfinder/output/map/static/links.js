// The flows between regions, and what they put on the links between national hubs.

class Flows {
  /** `given` holds the origins, destinations and amounts. Without it, flows follow the weights. */
  constructor(weights, given) {
    this.size = weights.length;
    const whole = weights.reduce((sum, weight) => sum + weight);
    /** The flow both ways between each two regions. */
    this.between = weights.map((own, from) => Float64Array.from(weights, (other, to) => (given || from === to ? 0 : (own * other) / whole)));
    given?.[2].forEach((amount, at) => {
      const [from, to] = [given[0][at], given[1][at]];
      if (from === to) return;
      this.between[from][to] += amount;
      this.between[to][from] += amount;
    });
  }

  /** For each region, its flow with the regions of each national hub. */
  toward(feeds, count) {
    return this.between.map((flows) => {
      const sums = new Float64Array(count);
      flows.forEach((flow, other) => (sums[feeds[other]] += flow));
      return sums;
    });
  }

  /** Each pair of national hubs, by their positions, with its flow and its km. */
  links(feeds, apart) {
    const sums = apart.map(() => new Float64Array(apart.length));
    this.toward(feeds, apart.length).forEach((flows, region) => flows.forEach((flow, slot) => (sums[feeds[region]][slot] += flow)));
    return apart.flatMap((row, a) => row.map((km, b) => ({ a, b, km, flow: sums[a][b] })).slice(a + 1));
  }

  /** Move one region at a time to the national hub that costs it least, links included, until none gains. */
  settled(start, costs, apart, rate) {
    const [feeds, toward] = [start.slice(), this.toward(start, apart.length)];
    for (let turn = 0, idle = 0; idle < this.size; turn++, idle++) {
      const region = turn % this.size;
      const prices = costs[region].map((cost, slot) => cost + rate * dot(apart[slot], toward[region]));
      const [held, best] = [feeds[region], prices.indexOf(Math.min(...prices))];
      if (!(prices[best] < prices[held] * (1 - 1e-12))) continue;
      this.between[region].forEach((flow, other) => {
        toward[other][held] -= flow;
        toward[other][best] += flow;
      });
      [feeds[region], idle] = [best, 0];
    }
    const cost = feeds.reduce((sum, slot, region) => sum + costs[region][slot] + (rate * dot(apart[slot], toward[region])) / 2, 0);
    return { feeds, cost };
  }

  /** A national hub for each region. `costs` holds what each pays with each, before the links. */
  allocate(costs, apart, rate) {
    const cheapest = costs.map((own) => own.indexOf(Math.min(...own)));
    let best = this.settled(cheapest, costs, apart, rate);
    // Regions that trade much may gain only by moving together: from one national hub to another, or all to one.
    const moves = apart.flatMap((_, to) => apart.map((_, from) => (slot) => (from === to || slot === from ? to : slot)));
    for (const move of moves.slice(0, SEARCH_BUDGET / 30 / this.size ** 2)) {
      const start = best.feeds.map((slot, region) => (costs[region][move(slot)] < Infinity ? move(slot) : slot));
      const tried = this.settled(start, costs, apart, rate);
      if (tried.cost < best.cost * (1 - 1e-12)) best = tried;
    }
    return best.feeds;
  }
}

const linkKm = (links) => links.reduce((sum, { flow, km }) => sum + flow * km, 0);

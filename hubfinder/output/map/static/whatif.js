// Stepping through the alternatives, and saying what one of them or a what-if comes to.

const MOST_CHANGES_LISTED = 12;

function addSteps(map, plan, view, state) {
  if (!plan.alternatives.length) return;
  for (const [control, step] of [[byId("previous"), -1], [byId("next"), 1]]) {
    const rank = () => clamp((state.scenario.rank ?? 0) + step, 0, plan.alternatives.length);
    // A button that is really disabled would lose the keyboard's focus.
    const mark = () => control.setAttribute("aria-disabled", rank() === state.scenario.rank);
    control.addEventListener("click", () => state.show(plan.ranked(rank())));
    state.on("scenario", mark);
    mark();
  }
}

/** What a scenario is, in words that go wherever its figures do. */
function standing(plan, { rank, distances, extra }) {
  if (rank === 0) return byId("proof").textContent;
  if (rank) return `Alternative ${rank} of ${plan.alternatives.length}: this is not the plan itself.`;
  if (extra === null) return "This page cannot price that what-if, so the table is still the plan’s. Copy the command, and run it.";
  const beyond = distances.filter((km) => km > plan.maxLeg).length;
  const breach = beyond ? ` It breaks the longest leg of ${figure(plan.maxLeg)} km in ${counted(beyond, "region")}.` : "";
  return `This is a what-if, and no proven plan.${breach}`;
}

function addOutcome(map, plan, view, state) {
  const planned = plan.anywhere ? { ground: Number(byId("ground")?.value) } : plan.figures(plan.ranked(0));
  const signed = (number) => `${number < 0 ? "−" : "+"}${figure(Math.abs(number))}`;

  function showOutcome(scenario, changes) {
    const { extra } = scenario;
    if (extra === null) {
      write(byId("outcome"), "Not priced here: copy the command.");
      return write(byId("extra"), "");
    }
    const { mean, ground, trunk } = plan.figures(scenario);
    const air = `${signed(mean - planned.mean)} km${plan.flows ? `, links ${signed(trunk - planned.trunk)} km` : ""}`;
    const percent = (100 * Math.abs(extra)) / plan.cost;
    const share = `${extra < 0 ? "−" : "+"}${percent < 0.1 ? Number(percent.toPrecision(2)) : figure(percent)} %`;
    const km = ground === null ? `Mean ${air}` : `Ground ${signed(ground - planned.ground)} km, air ${air}`;
    const moves = `${km}; ${changes ? counted(changes, "hub") : "no hub"} ${changes > 1 ? "change" : "changes"};`;
    write(byId("outcome"), plan.anywhere ? `${counted(scenario.hubs.length, "hub")}; ground ${signed(ground - planned.ground)} km;` : moves);
    write(Object.assign(byId("extra"), { value: extra }), `${plan.anywhere?.isCover ? "out of reach" : "cost"} ${plan.cost ? share : `${signed(extra)} ${plan.unit}`}.`);
  }

  function change(row) {
    const former = plan.hubs[plan.regionOf[row]];
    const [region, from, to] = [plan.regionName(row), plan.name(former), plan.name(row)].map(isolated);
    return element("li", {}, element("b", {}, region), ": ", from, " → ", to);
  }

  /** A line for each part of a wish, with a button that takes it back. */
  function showWishes({ wish, nationals, centre }) {
    const parts = [
      wish.centre && [`Centre: ${coordinates(centre)}`, { centre: null }],
      wish.nationals && [`National hub${nationals.length > 1 ? "s" : ""}: ${nationals.map((row) => plan.label(row)).join(", ")}`, { nationals: null }],
      ...wish.forced.map((row) => [`${plan.anywhere ? "Opened" : "Made a hub"}: ${plan.label(row)}`, { forced: without(wish.forced, row) }]),
      ...wish.banned.map((row) => [`${plan.anywhere ? "Closed" : "Ruled out"}: ${plan.label(row)}`, { banned: without(wish.banned, row) }]),
    ].filter(Boolean);
    const list = byId("wishes");
    while (list.children.length > parts.length) list.lastChild.remove();
    parts.forEach(([text, undo], at) => {
      const line = list.children[at] ?? list.appendChild(element("li", {}, isolated(""), button("Undo")));
      write(line.firstChild, text);
      line.lastChild.onclick = () => {
        byId("download").focus({ preventScroll: true });
        state.ask(undo);
      };
    });
  }

  state.on("scenario", () => {
    const { scenario } = state;
    const { hubs, rank, wish } = scenario;
    const changed = plan.anywhere ? wish.forced : hubs.filter((row, region) => row !== plan.hubs[region]);
    write(byId("scenario"), rank === null ? "What-if, not proven." : `Alternative ${rank} of ${plan.alternatives.length}.`);
    showOutcome(scenario, changed.length);
    write(byId("departure"), rank === 0 ? "" : standing(plan, scenario));
    showWishes(scenario);
    // A moved centre or star changes hubs with every step, and the table shows them.
    byId("changes").replaceChildren(...(wish.centre || wish.nationals || plan.anywhere ? [] : changed.slice(0, MOST_CHANGES_LISTED).map(change)));
    for (const id of ["banner", "departure", "tried"]) byId(id).hidden = rank === 0;
    byId("proof").hidden = rank !== 0;
    byId("change-keys").hidden = !changed.length && !wish.banned.length;
  });
  state.on("nowhere", () => {
    write(byId("scenario"), "");
    write(byId("outcome"), NO_CRS_HERE);
    write(byId("extra"), "");
    byId("banner").hidden = false;
  });
  byId("reset").addEventListener("click", () => {
    state.ask(NO_WISH);
    (document.querySelector(".hf-handle") ?? map.getContainer()).focus({ preventScroll: true });
  });
}

// Stepping through the alternatives, and saying what one of them or a what-if comes to.

const MOST_CHANGES_LISTED = 12;

function addSteps(map, plan, view, state) {
  if (!plan.alternatives.length) return;
  for (const [control, step] of [[byId("previous"), -1], [byId("next"), 1]]) {
    const rank = () => clamp((state.scenario.rank ?? 0) + step, 0, plan.alternatives.length);
    // A button that is really disabled would lose the keyboard's focus.
    const mark = () => control.setAttribute("aria-disabled", rank() === state.scenario.rank);
    control.addEventListener("click", () => rank() === state.scenario.rank || state.show(plan.ranked(rank())));
    state.on("scenario", mark);
    mark();
  }
}

/** What a scenario is, in words that go wherever its figures do. */
function standing(plan, { rank, distances, extra, wish }) {
  if (rank === 0) return byId("proof").textContent;
  if (rank) return `Alternative ${rank} of ${plan.alternatives.length}: this is not the plan itself.`;
  if (extra === null) return "This page cannot price that what-if, so the table is still the plan’s. Copy the command, and run it.";
  const beyond = distances.filter((km) => km > plan.maxLeg).length;
  const breach = beyond ? ` It breaks the longest leg of ${figure(plan.maxLeg)} km in ${counted(beyond, "region")}.` : "";
  const held = wish.nationals?.length > 1 ? " A national hub was moved, so the others stay where the plan has them, unless ruled out." : "";
  return `This is a what-if, and no proven plan.${held}${breach}`;
}

function addOutcome(map, plan, view, state) {
  const planned = plan.anywhere ? { ground: Number(byId("ground")?.value) } : plan.figures(plan.ranked(0));
  const signed = (number) => `${number < 0 ? "−" : "+"}${figure(Math.abs(number))}`;

  function showOutcome(scenario, hubs, nationals) {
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
    const changes = [hubs && counted(hubs, "hub"), nationals && counted(nationals, "national hub")].filter(Boolean).join(" and ");
    const moves = `${km}; ${changes || "no hub"} ${hubs + nationals > 1 ? "change" : "changes"};`;
    write(byId("outcome"), plan.anywhere ? `${counted(scenario.hubs.length, "hub")}; ground ${signed(ground - planned.ground)} km;` : moves);
    write(Object.assign(byId("extra"), { value: extra }), `${plan.anywhere?.isCover ? "out of reach" : "cost"} ${plan.cost ? share : `${signed(extra)} ${plan.unit}`}.`);
  }

  /** What moves, from which site and to which: the national hubs, and then the hubs. */
  function movesOf({ hubs, nationals }) {
    const left = plan.nationals.filter((row) => !nationals.includes(row));
    return [
      nationals.filter((row) => !plan.nationals.includes(row)).map((row, at) => ["National hub", left[at], row]),
      plan.anywhere ? [] : hubs.flatMap((row, region) => (row === plan.hubs[region] ? [] : [[plan.regionName(row), plan.hubs[region], row]])),
    ];
  }

  function showMoves(moves) {
    const lineOf = ([what, from, to]) => element("li", {}, element("b", {}, isolated(what)), ": ", isolated(plan.name(from)), " → ", isolated(plan.name(to)));
    const more = moves.length - MOST_CHANGES_LISTED;
    byId("changes").replaceChildren(...moves.slice(0, MOST_CHANGES_LISTED).map(lineOf));
    if (more > 0) byId("changes").append(element("li", {}, `and ${FORMATS[0].format(more)} more, which the table marks`));
  }

  /** A line for each part of a wish, with a button that takes it back. */
  function showWishes({ wish, centre }) {
    const parts = [
      wish.centre && [`Centre: ${coordinates(centre)}`, { centre: null }],
      wish.nationals && [`National hub${wish.nationals.length > 1 ? "s" : ""} held: ${plan.pinnedBy(wish).map((row) => plan.label(row)).join(", ") || "none"}`, { nationals: null }],
      ...wish.forced.map((row) => [`${plan.anywhere ? "Opened" : "Made a hub"}: ${plan.label(row)}`, { forced: without(wish.forced, row) }]),
      ...wish.banned.map((row) => [`${plan.anywhere ? "Closed" : "Ruled out"}: ${plan.label(row)}`, { banned: without(wish.banned, row) }]),
    ].filter(Boolean);
    const list = byId("wishes");
    while (list.children.length > parts.length) list.lastChild.remove();
    parts.forEach(([text, undo], at) => {
      const line = list.children[at] ?? list.appendChild(element("li", {}, isolated(""), button("Undo")));
      write(line.firstChild, text);
      line.lastChild.setAttribute("aria-label", `Undo. ${text}`);
      line.lastChild.onclick = once(() => {
        state.ask(undo);
        focusOn((list.children[at] ?? list.lastChild)?.lastChild, byId("recall"));
      });
    });
  }

  state.on("scenario", () => {
    const { scenario } = state;
    const { rank, wish } = scenario;
    const [nationals, hubs] = movesOf(scenario);
    write(byId("scenario"), rank === null ? "What-if, not proven." : `Alternative ${rank} of ${plan.alternatives.length}.`);
    showOutcome(scenario, hubs.length, nationals.length);
    write(byId("departure"), rank === 0 ? "" : standing(plan, scenario));
    showWishes(scenario);
    // A list that changed its length with every step of a drag would shake the table.
    if (!state.isMoving) showMoves([...nationals, ...hubs]);
    for (const id of ["banner", "departure", "tried"]) byId(id).hidden = rank === 0;
    byId("proof").hidden = rank !== 0;
    byId("change-keys").hidden = !hubs.length && !wish.forced.length && !wish.banned.length;
  });
  state.on("nowhere", () => {
    write(byId("scenario"), "");
    write(byId("outcome"), NO_CRS_HERE);
    write(byId("extra"), "");
    byId("banner").hidden = false;
  });
  byId("reset").onclick = once(() => {
    state.ask(NO_WISH);
    focusOn(byId("recall"));
  });
}

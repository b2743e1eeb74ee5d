// Set before the body is read, so that the page is laid out only once.
document.documentElement.classList.add("hf-running");

/** Bring the page to life around a Leaflet map. `shared` is the data that the page holds elsewhere. */
function start(map, shared = {}) {
  const data = { ...shared, ...JSON.parse(byId("data").textContent) };
  const plan = new (data.spread ? SpreadPlan : data.travel ? TravelPlan : AnywherePlan)(data);
  const state = new State(plan);
  const view = new View(map, plan);

  addLegend(state);
  addScale(map, view);
  const paintLand = addLand(map, plan, view);
  if (plan.views.equalArea.heart) addInset(map, plan, view, state, paintLand);
  addFraming(map, view);
  const parts = [
    addTiles, addCandidates, addHubs, addLabels, addHighlights, addPopups,
    ...(plan.spread ? [addCentre, addSpot] : plan.travel ? [addStars] : []), addTable, addSearch, addSteps, addOutcome, addKeeping, addAddress,
  ];
  for (const add of parts) add(map, plan, view, state);
  adaptLayers(map, plan, view);
  return view;
}

/** Show one of several plans at a time. Any element with `data-step` leads to its plan, and is marked while that shows. */
function startSteps() {
  const [templates, pool] = [[...document.querySelectorAll("template.hf-step")], JSON.parse(byId("pool").textContent)];
  const links = [...document.querySelectorAll("[data-step]")];
  let [shown, view] = [null, null];

  /** The plan that the address names; or else the first, with a word on why. */
  function wanted() {
    const [name, lacking] = [address.entries.get("plan"), byId("lacking")];
    const found = templates.find(({ dataset }) => dataset.name === name);
    const cause = new Map(Object.entries(JSON.parse(lacking.dataset.causes))).get(name) ?? `This page has no plan “${name?.slice(0, 60)}”.`;
    lacking.hidden = name === null || Boolean(found);
    lacking.replaceChildren(isolated(cause), " The map shows the first plan instead.");
    return found ?? templates[0];
  }

  function show() {
    const template = wanted();
    if (template === shown) return;
    // Leaflet would finish a zoom that is under way on the map that it has removed.
    view?.map._onZoomTransitionEnd();
    const moved = view?.moved();
    const off = [...document.querySelectorAll("[data-layer]")].map((box) => [box.dataset.layer, box.checked]);
    const hadFocus = document.activeElement.closest("#hf-plans, #hf-shown");
    view?.map.remove();
    shown = template;
    byId("shown").replaceChildren(template.content.cloneNode(true));
    for (const [layer, checked] of off) Object.assign(document.querySelector(`[data-layer=${layer}]`) ?? {}, { checked });
    const shared = Object.entries(JSON.parse(template.dataset.shared)).map(([key, at]) => [key, pool[at]]);
    // The name that folium gives the map of one plan.
    window.map_plan = L.map("map_plan", { center: [0, 0], zoom: 1, zoomSnap: 0.05 });
    view = start(window.map_plan, Object.fromEntries(shared));
    if (moved?.isMercator === view.isMercator) view.map.setView(moved.middle, moved.zoom, { animate: false });
    for (const link of links) link.setAttribute("aria-current", link.dataset.step === template.dataset.name);
    if (hadFocus) focusOn(byId("plans").querySelector("[aria-current=true]"));
  }

  function go(name) {
    if (name !== shown.dataset.name || !byId("lacking").hidden) address.open(new URLSearchParams({ plan: name }));
  }

  for (const link of links) {
    link.addEventListener("click", () => {
      go(link.dataset.step);
      if (link.matches("tbody")) byId("plans").scrollIntoView();
    });
  }
  document.addEventListener("keydown", ({ key, target, altKey, ctrlKey, metaKey, shiftKey }) => {
    const next = templates[templates.indexOf(shown) + { ArrowLeft: -1, ArrowRight: 1 }[key]];
    const isTaken = altKey || ctrlKey || metaKey || shiftKey || target.closest(".folium-map, input:not([type=checkbox])");
    if (next && !isTaken) go(next.dataset.name);
  });
  address.on("change", show);
  show();
}

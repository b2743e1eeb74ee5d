// Set before the body is read, so that the page is laid out only once.
document.documentElement.classList.add("hf-running");

/** Bring the page to life around a Leaflet map. `shared` is the data that the page holds elsewhere. */
function start(map, shared = {}) {
  const data = { ...shared, ...JSON.parse(byId("data").textContent) };
  const plan = new (data.spread ? SpreadPlan : data.travel ? TravelPlan : AnywherePlan)(data);
  const state = new State(plan);
  const view = new View(map, plan);

  addLegend(state);
  addFraming(map, view);
  addScale(map, view);
  addLand(map, plan, view);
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

  function show() {
    const template = templates.find(({ dataset }) => dataset.name === readAddress().get("plan")) ?? templates[0];
    if (template === shown) return;
    const moved = view?.moved();
    const off = [...document.querySelectorAll("[data-layer]")].map((box) => [box.dataset.layer, box.checked]);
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
  }

  function go(name) {
    if (name !== shown.dataset.name) location.hash = new URLSearchParams({ plan: name });
    show();
  }

  for (const link of links) {
    link.addEventListener("click", () => {
      go(link.dataset.step);
      if (link.matches("tbody")) byId("plans").scrollIntoView();
    });
  }
  byId("plans").addEventListener("keydown", (event) => {
    const next = event.target[{ ArrowLeft: "previousElementSibling", ArrowRight: "nextElementSibling" }[event.key]];
    if (!next?.dataset.step) return;
    next.focus();
    go(next.dataset.step);
  });
  window.addEventListener("hashchange", show);
  show();
}

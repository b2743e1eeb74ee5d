// Set before the body is read, so that the page is laid out only once.
document.documentElement.classList.add("hf-running");

/** Bring the page to life around the Leaflet map that folium has made. */
function start(map) {
  const plan = new Plan(JSON.parse(byId("data").textContent));
  const state = new State(plan);
  const view = new View(map, plan);

  addLegend(state);
  addFraming(map, view);
  addLand(map, plan, view);
  if (plan.tiles) addTiles(map, plan.tiles, state);
  for (const add of [addCandidates, addHubs, addLabels, addHighlights, addPopups]) {
    add(map, plan, view, state);
  }
  if (plan.spread) for (const add of [addHandle, addSpot]) add(map, plan, view, state);
  for (const add of [addTable, addSearch, addSteps, addOutcome]) add(plan, state);
  keepLayersInFrame(map, plan);
}

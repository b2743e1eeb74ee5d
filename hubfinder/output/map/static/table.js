// The summary and the table of hubs, which arrive as plain HTML: sorting, updates, links to the map.

function showSite(button, row, plan) {
  button.querySelector("bdi").textContent = plan.name(row);
  button.querySelector("small").textContent = plan.detail(row);
}

/** Make the columns sortable, and return the function that sorts again after a change. */
function addSorting(table, lines) {
  const headers = [...table.tHead.rows[0].cells];
  const collator = new Intl.Collator("en", { numeric: true });

  function sort() {
    const column = headers.findIndex((header) => header.hasAttribute("aria-sort"));
    if (column < 0) return;
    const isNumber = headers[column].classList.contains("hf-number");
    const sign = headers[column].getAttribute("aria-sort") === "ascending" ? 1 : -1;
    const keyed = lines.map((line) => {
      const cell = line.cells[column];
      return [isNumber ? Number(cell.firstChild.value) : cell.querySelector("bdi").textContent, line];
    });
    keyed.sort(([a], [b]) => sign * (isNumber ? a - b : collator.compare(a, b)));
    for (const [, line] of keyed) table.tBodies[0].append(line);
  }

  for (const header of headers) {
    header.replaceChildren(element("button", { type: "button" }, header.textContent));
    header.addEventListener("click", () => {
      const order = header.getAttribute("aria-sort") === "ascending" ? "descending" : "ascending";
      for (const other of headers) other.removeAttribute("aria-sort");
      header.setAttribute("aria-sort", order);
      sort();
    });
  }
  return sort;
}

function addTable(plan, state) {
  const table = byId("hubs");
  const body = table.tBodies[0];
  const lines = [...body.rows];
  const regionOfLine = new Map(lines.map((line, region) => [line, region]));
  const planned = lines.map((line) => Number(line.lastElementChild.firstChild.value));
  const sort = addSorting(table, lines);

  function update() {
    const { hubs, national, targets, extra, rank } = state.scenario;
    const distances = rank === 0 ? planned : hubs.map((row, region) => geodesicKm(plan.place(row), targets[region]));
    lines.forEach((line, region) => {
      const isChanged = hubs[region] !== plan.hubs[region];
      if (isChanged || line.classList.contains("hf-changed")) showSite(line.cells[1], hubs[region], plan);
      line.classList.toggle("hf-changed", isChanged);
      showNumber(line.lastElementChild.firstChild, distances[region]);
    });
    showSite(byId("national"), national, plan);
    const weights = plan.regions.weight.map((weight) => (plan.meansByWeight ? weight : 1));
    showNumber(byId("mean"), dot(distances, weights) / weights.reduce((sum, weight) => sum + weight));
    document.querySelector(".hf-planned")?.toggleAttribute("hidden", rank !== 0);
    showNumber(byId("longest"), distances.reduce((most, km) => Math.max(most, km)));
    showNumber(byId("cost"), plan.cost + extra);
    byId("target").textContent = rank === null ? "centre" : "national hub";
    sort();
  }

  let timer;
  state.on("scenario", () => {
    clearTimeout(timer);
    // A long table waits for a drag to pause.
    if (table.classList.contains("hf-long")) timer = setTimeout(update, 300);
    else update();
  });

  // One stop for the Tab key, however long the table. The arrow keys move within it.
  let stop = lines[0].querySelector("button");
  for (const line of lines.slice(1)) line.querySelector("button").tabIndex = -1;
  body.addEventListener("focusin", ({ target }) => {
    stop.tabIndex = -1;
    stop = Object.assign(target, { tabIndex: 0 });
  });
  body.addEventListener("keydown", (event) => {
    const line = event.target.closest("tr");
    const next = {
      ArrowDown: line.nextElementSibling,
      ArrowUp: line.previousElementSibling,
      Home: body.firstElementChild,
      End: body.lastElementChild,
    }[event.key];
    if (!next) return;
    event.preventDefault();
    next.querySelector("button").focus();
  });

  const hubOf = ({ target }) => state.scenario.hubs[regionOfLine.get(target.closest("tr"))] ?? null;
  body.addEventListener("click", (event) => state.select(hubOf(event), "panel"));
  body.addEventListener("mouseover", (event) => state.pointAt(hubOf(event)));
  body.addEventListener("mouseleave", () => state.pointAt(null));
  document.querySelectorAll(".hf-national button").forEach((button, at) => {
    button.addEventListener("click", () => state.select(state.scenario.nationals[at], "panel"));
  });

  const lineOf = (row) => (row === null ? null : lines[plan.regionOf[row]]);
  state.on("pointer", () => {
    body.querySelector(".hf-pointed")?.classList.remove("hf-pointed");
    lineOf(state.pointed)?.classList.add("hf-pointed");
  });
  state.on("selection", ({ from }) => {
    body.querySelector("[aria-current]")?.removeAttribute("aria-current");
    const line = lineOf(state.selected);
    line?.setAttribute("aria-current", "true");
    // On a phone the panel does not scroll by itself, and the map would leave the screen.
    const panelScrolls = getComputedStyle(table.closest(".hf-panel")).overflowY === "auto";
    if (from !== "panel" && panelScrolls) line?.scrollIntoView({ block: "nearest" });
  });
}

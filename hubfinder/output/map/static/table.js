// The summary and the table of hubs, which arrive as plain HTML: sorting, updates, links to the map.

function showSite(parent, row, plan) {
  write(parent.querySelector("bdi"), plan.name(row));
  write(parent.querySelector("small"), plan.detail(row));
}

/** Make the columns sortable. Returns the function that puts each line in its place in its part. */
function addSorting(table, lines, state) {
  const headers = [...table.tHead.rows[0].cells];
  const collator = new Intl.Collator("en", { numeric: true });

  function sort() {
    const column = headers.findIndex((header) => header.hasAttribute("aria-sort"));
    const regions = [...lines.keys()];
    if (column >= 0) {
      const isNumber = headers[column].classList.contains("hf-number");
      const sign = headers[column].getAttribute("aria-sort") === "ascending" ? 1 : -1;
      const keys = lines.map(({ cells }) => (isNumber ? Number(cells[column].firstChild.value) : cells[column].querySelector("bdi").textContent));
      regions.sort((a, b) => sign * (isNumber ? keys[a] - keys[b] : collator.compare(keys[a], keys[b])));
    }
    const parts = Array.from(table.tBodies, () => []);
    for (const region of regions) parts[state.scenario.feeds[region]].push(lines[region]);
    // Only the lines that are out of place are moved.
    lines.forEach((line, region) => line.parentNode !== table.tBodies[state.scenario.feeds[region]] && line.remove());
    parts.forEach((part, slot) => {
      let next = table.tBodies[slot].querySelector("[data-region]");
      for (const line of part) {
        if (line === next) next = next.nextElementSibling;
        else table.tBodies[slot].insertBefore(line, next);
      }
    });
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

function addTable(map, plan, view, state) {
  const table = byId("hubs");
  const lines = [];
  for (const line of table.querySelectorAll("[data-region]")) lines[line.dataset.region] = line;
  const sort = addSorting(table, lines, state);
  const nationalButtons = [...document.querySelectorAll(".hf-national button")];
  const stated = Object.fromEntries([...document.querySelectorAll(".hf-facts data, #hf-cost")].map(({ id, value }) => [id.slice(3), Number(value)]));
  let shown = state.scenario;

  function updateLine(line, region) {
    const { hubs, distances, feeds } = state.scenario;
    const row = hubs[region];
    if (row !== shown.hubs[region]) {
      showSite(line.cells[1], row, plan);
      line.classList.toggle("hf-changed", row !== plan.hubs[region]);
      if (plan.ground) showNumber(line.cells[3].firstChild, plan.groundKm(row));
    }
    if (feeds[region] !== shown.feeds[region]) line.querySelector("i").style.background = plan.colour(region, state.scenario);
    if (distances[region] !== shown.distances[region]) showNumber(line.lastElementChild.firstChild, distances[region]);
  }

  const planned = lines.slice();

  /** With hubs anywhere their number changes too, so a priced what-if has lines of its own. */
  function replaceLines() {
    const { hubs, loads, means, rank, extra } = state.scenario;
    const lineFor = (row, slot) => {
      const line = planned[0].cloneNode(true);
      line.dataset.region = slot;
      line.classList.toggle("hf-changed", !plan.hubs.includes(row));
      line.querySelector("i").style.background = plan.colour(slot, state.scenario);
      line.querySelector("em")?.remove();
      line.querySelector("button").tabIndex = slot ? -1 : 0;
      write(line.querySelector("bdi"), plan.regionName(row));
      showSite(line.cells[1], row, plan);
      write(Object.assign(line.cells[2].firstChild, { value: loads[slot] }), compact(loads[slot]));
      showNumber(line.cells[3].firstChild, means[slot]);
      return line;
    };
    for (const line of lines) line.remove();
    lines.splice(0, lines.length, ...(rank === 0 || extra === null ? planned : hubs.map(lineFor)));
    sort();
  }

  function rewriteLines() {
    lines.forEach(updateLine);
    shown = state.scenario;
    table.querySelectorAll(".hf-part").forEach((head, slot) => {
      write(head.querySelector("bdi"), plan.name(shown.nationals[slot]));
      write(head.querySelector("span"), plan.served(slot, shown));
    });
    write(byId("target"), shown.wish.centre ? "centre" : "national hub");
    sort();
  }

  /** A line that is moved or replaced loses the focus. */
  function updateLines() {
    const focused = document.activeElement;
    if (plan.anywhere) replaceLines();
    else rewriteLines();
    if (focused !== document.activeElement) focusOn(focused);
  }

  // Laying out a table takes longer than all else, so all but a short one lag behind a drag.
  state.on("scenario", lines.length > 20 ? paced(state, 100 + lines.length / 2, updateLines) : updateLines);
  state.on("scenario", () => {
    const { nationals, extra, rank } = state.scenario;
    nationals.forEach((row, slot) => showSite(nationalButtons[slot], row, plan));
    // A figure that a what-if cannot give is left blank.
    const figures = { ...(rank === 0 ? stated : plan.figures(state.scenario)), cost: extra === null ? null : plan.cost + extra };
    for (const id of Object.keys(stated)) showNumber(byId(id), figures[id] ?? null);
  });

  // One stop for the Tab key, however long the table. The arrow keys move within it.
  const inOrder = () => [...table.querySelectorAll("[data-region] button")];
  let [stop] = inOrder();
  for (const other of inOrder().slice(1)) other.tabIndex = -1;
  const regionOf = ({ target }) => target.closest("[data-region]")?.dataset.region;
  table.addEventListener("focusin", (event) => {
    if (!regionOf(event)) return;
    stop.tabIndex = -1;
    stop = Object.assign(event.target, { tabIndex: 0 });
  });
  table.addEventListener("keydown", (event) => {
    if (!regionOf(event)) return;
    const all = inOrder();
    const at = all.indexOf(event.target);
    const next = all[{ ArrowDown: at + 1, ArrowUp: at - 1, Home: 0, End: all.length - 1 }[event.key]];
    if (!next) return;
    event.preventDefault();
    next.focus();
  });

  const hubOf = (event) => state.scenario.hubs[regionOf(event)] ?? null;
  table.addEventListener("click", (event) => regionOf(event) && state.select(hubOf(event), "panel"));
  table.addEventListener("mouseover", (event) => state.pointAt(hubOf(event)));
  table.addEventListener("mouseleave", () => state.pointAt(null));
  nationalButtons.forEach((each, slot) => each.addEventListener("click", () => state.select(state.scenario.nationals[slot], "panel")));
  for (const each of document.querySelectorAll("#hf-notices button")) each.addEventListener("click", () => state.select(Number(each.value), "panel"));

  const lineOf = (row) => (row === null ? null : lines[plan.slotOf(row, state.scenario)]);
  state.on("pointer", () => {
    table.querySelector(".hf-pointed")?.classList.remove("hf-pointed");
    lineOf(state.pointed)?.classList.add("hf-pointed");
  });
  state.on("selection", ({ from }) => {
    table.querySelector("[aria-current]")?.removeAttribute("aria-current");
    const line = lineOf(state.selected);
    line?.setAttribute("aria-current", "true");
    // On a phone the panel does not scroll by itself, and the map would leave the screen.
    const panelScrolls = getComputedStyle(table.closest(".hf-panel")).overflowY === "auto";
    if (from !== "panel" && panelScrolls) line?.scrollIntoView({ block: "nearest" });
  });
}

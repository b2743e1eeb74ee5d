// The first view, the way back to it, printing, and the scale bar.

/** Frame the plan, keep it framed as the page changes size until the reader moves it, and print. */
function addFraming(map, view) {
  const page = document.querySelector(".hf");
  const position = () => ({ middle: map.getCenter(), zoom: map.getZoom() });
  let framed, wasFramed;
  const isFramed = () =>
    map.getZoom() === framed.zoom && map.project(map.getCenter()).distanceTo(map.project(framed.middle)) < 2;

  function home() {
    view.frame(view.box);
    framed = position();
  }

  function resize() {
    wasFramed = isFramed();
    map.invalidateSize({ animate: false });
    if (wasFramed) home();
  }

  map.invalidateSize({ pan: false });
  map.setMinZoom(-1).setMaxZoom(18);
  home();
  const observer = new ResizeObserver(resize);
  observer.observe(map.getContainer());
  map.on("unload", () => observer.disconnect());
  view.on("beforeprojection", () => (wasFramed = isFramed())).on("afterprojection", () => wasFramed && home());
  /** Where the reader has moved the map to, or null. */
  view.moved = () => (isFramed() ? null : { ...position(), isMercator: view.isMercator });

  let onScreen = null;
  listen(map, window, "beforeprint", () => {
    const { min, max } = map.getPixelBounds();
    const seen = [min.x, min.y, max.x, max.y].map((pixels) => pixels / 2 ** map.getZoom());
    onScreen = view.moved();
    page.classList.add("hf-printing");
    resize();
    if (onScreen) view.fit(seen, 0, map.getMaxZoom());
  });
  listen(map, window, "afterprint", () => {
    page.classList.remove("hf-printing");
    resize();
    if (onScreen) map.setView(onScreen.middle, onScreen.zoom, { animate: false });
  });

  function addButton(className, title, act) {
    const link = element("a", { className, href: "#", title }, title);
    link.setAttribute("role", "button");
    L.DomEvent.disableClickPropagation(link).on(link, "click", L.DomEvent.preventDefault).on(link, "click", act);
    map.zoomControl?.getContainer().append(link);
  }

  addButton("hf-home", "Show the whole plan", home);
  if (view.plan.views.equalArea.heart) addButton("hf-heart", "Show where most hubs are", () => view.frame(view.heart));
}

/** A bar that is true across the middle of the view, and says so where the scale varies much. */
function addScale(map, view) {
  const [bar, remark] = [element("div", { className: "leaflet-control-scale-line" }), element("span")];
  const control = L.control({ position: "bottomleft" });
  control.onAdd = () => element("div", { className: "leaflet-control-scale" }, bar, remark);

  function kmPerPixel(across, down, [right, up]) {
    const { x, y } = map.getSize();
    const ends = [-1, 1].map((side) => map.containerPointToLatLng([x * across + side * right, y * down + side * up]));
    return geodesicKm(...ends.map(({ lat, lng }) => [clamp(lat, -90, 90), lng])) / 2;
  }

  function update() {
    const scale = kmPerPixel(0.5, 0.5, [1, 0]);
    const power = 10 ** Math.floor(Math.log10(120 * scale));
    const km = power * ([5, 2, 1].find((factor) => factor * power <= 120 * scale) ?? 1);
    bar.hidden = !(km > 0);
    bar.style.width = `${km / scale}px`;
    bar.textContent = km < 1 ? `${Math.round(1000 * km)} m` : `${FORMATS[0].format(km)} km`;
    const spots = [[0.15, 0.5], [0.85, 0.5], [0.5, 0.15], [0.5, 0.85]];
    const varies = spots.some((spot) => [[1, 0], [0, 1]].some((way) => Math.abs(kmPerPixel(...spot, way) / scale - 1) > 0.1));
    remark.textContent = dotted(view.isMercator ? "Web Mercator" : "Equal area", varies && "scale across the middle");
  }

  control.addTo(map);
  map.on("moveend", update);
  update();
}

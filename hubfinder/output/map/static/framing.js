// The first view, the way back to it, printing, and the scale bar.

/** Frame the plan, keep it framed as the page changes size until the reader moves it, and print. */
function addFraming(map, view) {
  const hasHeart = Boolean(view.plan.views.equalArea.heart);
  const page = document.querySelector(".hf");
  const position = () => ({ middle: map.getCenter(), zoom: map.getZoom() });
  let framed, wasFramed;
  const isFramed = () =>
    map.getZoom() === framed.zoom && map.project(map.getCenter()).distanceTo(map.project(framed.middle)) < 2;

  /** Show the "whole" plan or its "heart". */
  view.show = (part) => {
    view.frame(view.boxes[part], [...map.getContainer().querySelectorAll(part === "heart" ? ".leaflet-control-zoom, .hf-inset" : ".leaflet-control-zoom")]);
    framed = { ...position(), part };
  };

  function resize() {
    wasFramed = isFramed();
    map.invalidateSize({ animate: false });
    if (wasFramed) view.show(framed.part);
  }

  function addButton(className, title, act) {
    const link = element("a", { className, href: "#", title }, title);
    link.setAttribute("role", "button");
    L.DomEvent.disableClickPropagation(link).on(link, "click", L.DomEvent.preventDefault).on(link, "click", act);
    map.zoomControl?.getContainer().append(link);
  }

  addButton("hf-home", "Show the whole plan", () => view.show("whole"));
  if (hasHeart) addButton("hf-heart", "Show where most hubs are", () => view.show("heart"));
  map.invalidateSize({ pan: false });
  map.setMinZoom(-1).setMaxZoom(18);
  view.show("heart");
  const observer = new ResizeObserver(resize);
  observer.observe(map.getContainer());
  map.on("unload", () => observer.disconnect());
  view.on("beforeprojection", () => (wasFramed = isFramed())).on("afterprojection", () => wasFramed && view.show(framed.part));
  /** Where the reader has moved the map to from its first view, or null. */
  view.moved = () => (isFramed() && !(hasHeart && framed.part === "whole") ? null : { ...position(), isMercator: view.isMercator });

  // In a page that scrolls, the wheel must get past the map. A pinch on a touchpad comes with Ctrl.
  const scrolls = (event) => !event.ctrlKey && !event.metaKey && document.documentElement.scrollHeight > innerHeight + 1;
  map.getContainer().parentNode.addEventListener("wheel", (event) => scrolls(event) && event.stopPropagation(), { capture: true, passive: true });

  let onScreen = null;
  listen(map, window, "beforeprint", () => {
    const seen = new Window2D(map, 0).box();
    onScreen = isFramed() ? null : position();
    page.classList.add("hf-printing");
    resize();
    if (onScreen) view.fit(seen, 0, map.getMaxZoom());
  });
  listen(map, window, "afterprint", () => {
    page.classList.remove("hf-printing");
    resize();
    if (onScreen) map.setView(onScreen.middle, onScreen.zoom, { animate: false });
  });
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

// The legend's switches, the street tiles, and the layers that users add through folium.

function addLegend(state) {
  for (const canvas of document.querySelectorAll("[data-symbol]")) paintSymbol(canvas, canvas.dataset.symbol, 24, 5.5);
  for (const box of document.querySelectorAll("[data-layer]")) {
    state.layers[box.dataset.layer] = box.checked;
    box.addEventListener("change", () => {
      state.layers[box.dataset.layer] = box.checked;
      state.fire("layers");
    });
  }
}

function addTiles(map, { url, credit, subdomains, max_zoom: maxNativeZoom }, state) {
  const link = credit.includes("OpenStreetMap") && { href: "https://www.openstreetmap.org/copyright" };
  // Leaflet takes its attribution as markup, so the browser escapes it first.
  const attribution = element(link ? "a" : "span", link, credit.replaceAll("(C)", "©")).outerHTML;
  const layer = L.tileLayer(url, { attribution, subdomains, maxNativeZoom, minZoom: -1, minNativeZoom: 0 });
  let anyLoaded = false;
  layer.on("loading", () => (anyLoaded = false));
  layer.on("tileload", () => (anyLoaded = true));
  layer.on("load", () => (byId("tile-fault").hidden = anyLoaded || !state.layers.tiles));

  function update() {
    if (state.layers.tiles) return layer.addTo(map);
    byId("tile-fault").hidden = true;
    return layer.remove();
  }

  state.on("layers", update);
  update();
}

/** Move each layer that is added by whole turns, so that it lies in a frame across 180 degrees. */
function keepLayersInFrame(map, { meridian }) {
  const turned = (places, shift) =>
    Array.isArray(places) ? places.map((inner) => turned(inner, shift)) : L.latLng(places.lat, places.lng + shift);

  map.on("layeradd", ({ layer }) => {
    const isPoint = layer instanceof L.Marker || layer instanceof L.CircleMarker;
    if (!isPoint && !(layer instanceof L.Polyline && layer.getBounds().isValid())) return;
    const { lng } = isPoint ? layer.getLatLng() : layer.getBounds().getCenter();
    const shift = nearTo(meridian, lng) - lng;
    if (shift && isPoint) layer.setLatLng(turned(layer.getLatLng(), shift));
    else if (shift) layer.setLatLngs(turned(layer.getLatLngs(), shift));
  });
}

// folium.Icon calls a plugin that would come from a CDN. A plain pin of its colour stands in.
const PIN_COLOURS = { lightred: "lightcoral", darkpurple: "indigo" };
L.AwesomeMarkers = {
  icon({ markerColor = "blue" }) {
    const html = element("div", { className: "hf-pin" });
    // folium passes a hex colour without its "#".
    html.style.background = PIN_COLOURS[markerColor] ?? markerColor.replace(/^[0-9a-f]+$/i, "#$&");
    return L.divIcon({ html, className: "", iconSize: [24, 24], iconAnchor: [12, 29], popupAnchor: [0, -28] });
  },
};

// The legend's switches, and the layers that users add through folium.

function addLegend(state) {
  for (const canvas of document.querySelectorAll("[data-symbol]")) {
    const { symbol } = canvas.dataset;
    paintSymbol(canvas, symbol, 24, 5.5, symbol === "national" && !state.plan.nationalColours ? GOLD : undefined);
  }
  for (const box of document.querySelectorAll("[data-layer]")) {
    state.layers[box.dataset.layer] = box.checked;
    box.addEventListener("change", () => {
      state.layers[box.dataset.layer] = box.checked;
      state.fire("layers");
    });
  }
}

/** Make each layer that is added lie in the frame, even across 180 degrees, and bend with the projection. */
function adaptLayers(map, plan, view) {
  const lines = (places, change) => (places[0] instanceof L.LatLng ? change(places) : places.map((inner) => lines(inner, change)));

  function adaptLine(layer) {
    const { lng } = layer.getBounds().getCenter();
    const shift = nearTo(plan.meridian, lng) - lng;
    const isRing = layer instanceof L.Polygon;
    layer.setLatLngs(
      lines(layer.getLatLngs(), (line) => {
        const places = [...line, ...(isRing ? line.slice(0, 1) : [])].map((at) => [at.lat, at.lng + shift]);
        return plan.hasRaster ? places : densified(places, 0.5);
      }),
    );
  }

  map.on("layeradd", ({ layer }) => {
    if ((layer instanceof L.GridLayer && !(layer instanceof Streets)) || layer instanceof L.ImageOverlay) {
      plan.hasRaster = true;
      view.switchTo(true);
    }
    if (layer instanceof L.Polyline && layer.getBounds().isValid()) adaptLine(layer);
    if (!(layer instanceof L.Marker || layer instanceof L.CircleMarker)) return;
    const { lat, lng } = layer.getLatLng();
    if (layer instanceof L.Circle) roundOnTheGlobe(layer, map, view);
    if (nearTo(plan.meridian, lng) !== lng) layer.setLatLng(view.shown([lat, lng]));
  });

  // Leaflet takes two corners for a whole box, which holds only where the meridians stand upright.
  map.fitBounds = (bounds, options = {}) => {
    if (view.isMercator) return L.Map.prototype.fitBounds.call(map, bounds, options);
    const box = L.latLngBounds(bounds);
    const shift = nearTo(plan.meridian, box.getCenter().lng) - box.getCenter().lng;
    const ring = densified(boxRing(box.getSouth(), box.getWest() + shift, box.getNorth(), box.getEast() + shift), 1);
    view.fit(boxOf([view.flatten(ring)]), L.point(options.padding ?? [0, 0]).x + 4, options.maxZoom ?? map.getMaxZoom());
    return map;
  };
  map.getBounds = () => {
    if (view.isMercator) return L.Map.prototype.getBounds.call(map);
    const { x, y } = map.getSize();
    const box = L.latLngBounds(densified(boxRing(0, 0, x, y), Math.max(x, y, 1) / 16).map((point) => map.containerPointToLatLng(point)));
    for (const pole of [90, -90].filter((latitude) => view.holds([latitude, plan.meridian]))) {
      box.extend([[pole, plan.meridian - 180], [pole, plan.meridian + 180]]);
    }
    return box;
  };
}

/** Leaflet works out a circle of so many metres for Mercator alone, so this draws it as a ring of places. */
function roundOnTheGlobe(circle, map, view) {
  circle._project = () => {
    L.Circle.prototype._project.call(circle);
    if (view.isMercator) return;
    const { lat, lng } = circle.getLatLng();
    const ring = ringAround([lat, lng], circle.getRadius() / 1000).map((place) => map.project(place).subtract(map.getPixelOrigin()));
    const point = map.latLngToLayerPoint([lat, lng]);
    const radius = Math.max(...ring.map((other) => other.distanceTo(point)));
    Object.assign(circle, { _parts: [ring], _point: point, _radius: radius, _radiusY: radius })._updateBounds();
  };
  circle._updatePath = () => (view.isMercator ? circle._renderer._updateCircle(circle) : circle._renderer._updatePoly(circle, true));
  circle.redraw();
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

// The street tiles, which take the map into Web Mercator for as long as they are on.

/**
 * A provider may refuse a tile with a picture and status 403. An <img> would show that picture, and
 * fetch() needs the provider's consent to read the status. An <object> fails on it, so one asks first.
 */
const Streets = L.TileLayer.extend({
  createTile(coords, done) {
    const tile = element("img", { alt: "", onload: () => done(null, tile), onerror: (error) => done(error, tile) });
    const [url, scout] = [this.getTileUrl(coords), element("object", { type: "image/png", className: "hf-scout", tabIndex: -1 })];
    const settle = (then) => (event) => {
      scout.remove();
      if (tile.isConnected) then(event);
    };
    Object.assign(scout, { onload: settle(() => (tile.src = url)), onerror: settle((error) => done(error, tile)), data: url });
    this.getPane().append(scout);
    return tile;
  },

  /** Leaflet would take a tile that has no address yet for a finished one. */
  _abortLoading() {},
});

function addTiles(map, plan, view, state) {
  const { url, credit, subdomains, max_zoom: maxNativeZoom } = plan.tiles;
  const link = credit.includes("OpenStreetMap") && { href: "https://www.openstreetmap.org/copyright" };
  // Leaflet takes its attribution as markup, so the browser escapes it first.
  const attribution = element(link ? "a" : "span", link, credit.replaceAll("(C)", "©")).outerHTML;
  const layer = new Streets(url, { attribution, subdomains, maxNativeZoom, minZoom: -1, minNativeZoom: 0 });
  const fault = byId("tile-fault");
  let anyLoaded = false;
  layer.on("loading", () => (anyLoaded = false));
  layer.on("tileload", () => (anyLoaded = true));
  layer.on("load", () => (fault.hidden = anyLoaded || !state.layers.tiles));

  function update() {
    if (!state.layers.tiles) {
      fault.hidden = true;
      layer.remove();
    }
    view.switchTo(state.layers.tiles || plan.hasRaster);
    if (state.layers.tiles) layer.addTo(map);
  }

  state.on("layers", update);
  update();
}

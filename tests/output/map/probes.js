// What the tests ask of an open page. They use only the document and Leaflet's public methods.
const probes = {
  each: (selector, property) => [...document.querySelectorAll(selector)].map((found) => found[property]),

  box: (selector) => document.querySelector(selector).getBoundingClientRect().toJSON(),

  boxes: (selector) => [...document.querySelectorAll(selector)].map((found) => found.getBoundingClientRect()).map((b) => [b.left, b.top, b.right, b.bottom]),

  projected: (places) => places.map((place) => map_plan.project(place)).map(({ x, y }) => [x, y]),

  allOnScreen(places) {
    return places.map((place) => this.onScreen(...place));
  },

  select(selector) {
    document.querySelector(selector).focus();
    document.querySelector(selector).select();
  },

  focus: () => (({ ariaLabel, id, tagName, textContent }) => (tagName === "BODY" ? "" : id || ariaLabel || textContent))(document.activeElement),

  back: () =>
    new Promise((resolve) => {
      addEventListener("hashchange", () => resolve(), { once: true });
      history.back();
    }),

  hiddenParts: (selector) =>
    [...document.querySelectorAll(selector)]
      .filter((part) => {
        const { left, top, right, bottom } = part.getBoundingClientRect();
        const corners = [left + 4, right - 4].flatMap((x) => [top + 4, bottom - 4].map((y) => document.elementFromPoint(x, y)));
        return !corners.every((found) => found?.closest(".leaflet-popup")?.contains(part));
      })
      .map((part) => part.textContent),

  lookAt(latitude, longitude, zoom) {
    map_plan.setView([latitude, longitude], zoom, { animate: false });
  },

  /** Where the copy of a place nearest to the view's middle lies on the screen. */
  onScreen(latitude, longitude) {
    const turns = Math.round((longitude - map_plan.getCenter().lng) / 360);
    const { x, y } = map_plan.latLngToContainerPoint([latitude, longitude - 360 * turns]);
    const { left, top } = this.box("#map_plan");
    return [left + x, top + y];
  },

  showsAll(places) {
    const { left, top, right, bottom } = this.box("#map_plan");
    return places.map((place) => this.onScreen(...place)).every(([x, y]) => left < x && x < right && top < y && y < bottom);
  },

  paint(sheet, places, reach) {
    const canvas = document.getElementById(`hf-${sheet}-sheet`);
    const { left, top } = canvas.getBoundingClientRect();
    const side = 2 * reach + 1;
    return places.flatMap((place) => {
      const [x, y] = this.onScreen(...place);
      // Chromium warns of reading the map's own canvas over and over.
      const patch = new OffscreenCanvas(side, side).getContext("2d");
      patch.drawImage(canvas, Math.round(left - x) + reach, Math.round(top - y) + reach);
      return [...patch.getImageData(0, 0, side, side).data];
    });
  },
};

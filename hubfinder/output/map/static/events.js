// Listening, pacing and the keyboard's focus.

/** Listen outside the map for as long as the map lasts. A page of several plans removes it at each step. */
function listen(map, target, type, listener) {
  target.addEventListener(type, listener);
  map.on("unload", () => target.removeEventListener(type, listener));
}

/** Return `act`, slowed to once in so many ms for as long as a handle is moving. */
function paced(state, pause, act) {
  let timer = null;

  function run() {
    clearTimeout(timer);
    timer = null;
    act();
  }

  return () => (state.isMoving ? (timer ??= setTimeout(run, pause)) : run());
}

/** Return `act`, deaf to the second click of a double one: by then another button may lie under the pointer. */
const once = (act) => (event) => event.detail > 1 || act();

const button = (text, act) => element("button", { type: "button", onclick: once(act) }, text);

/** Give the focus to the first of some elements that is on the page and takes it, or else to the map. */
function focusOn(...wanted) {
  for (const each of [...wanted, document.querySelector(".hf .folium-map")]) {
    each?.focus({ preventScroll: true });
    if (each === document.activeElement && each !== document.body) return;
  }
}

const isTouched = () => matchMedia("(pointer: coarse)").matches;

// Listening outside a map, which a page of several plans removes at each step.

/** Listen outside the map for as long as the map lasts. */
function listen(map, target, type, listener) {
  target.addEventListener(type, listener);
  map.on("unload", () => target.removeEventListener(type, listener));
}

/** Return `act`, slowed to once in so many ms for as long as a drag lasts or a key is held. */
function paced(map, pause, act, ends = ["keyup", "pointerup", "click"]) {
  let [timer, isDue] = [null, false];

  function run() {
    isDue = timer !== null;
    if (isDue) return;
    act();
    timer = setTimeout(rest, pause);
  }

  function rest() {
    clearTimeout(timer);
    timer = null;
    if (isDue) run();
  }

  // The end of a gesture is shown at once, and so is the start of the next.
  function finish() {
    clearTimeout(timer);
    if (isDue) act();
    [timer, isDue] = [null, false];
  }

  for (const type of ends) listen(map, window, type, finish);
  map.on("gestureend", finish);
  map.on("unload", () => clearTimeout(timer));
  return run;
}

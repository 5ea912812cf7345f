// The browser's half of app/views/viewport.py.
(() => {
  const DRAG_PX = 4;
  let press = null;
  let viewpointSerial = null;

  // The picture's shape once a view is taken, which may hide the cart's strip.
  const picture = (keepsCart) => {
    const view = document.querySelector(".ts-viewport").getBoundingClientRect();
    const card = document.querySelector(".ts-probe")?.offsetWidth ?? 0;
    const height = keepsCart ? view.height : document.querySelector(".ts-main").offsetHeight;
    return { aspect: view.width / height, covered: card / height };
  };

  // A press that does not move is a pick. The view's own click event also fires at the end of a
  // drag, and renders the scene several more times to find what was hit.
  document.addEventListener("pointerdown", (event) => {
    const onScene = event.button === 0 && event.target.closest(".ts-canvas");
    press = onScene ? { x: event.clientX, y: event.clientY } : null;
  }, true);

  document.addEventListener("pointermove", (event) => {
    if (press && Math.hypot(event.clientX - press.x, event.clientY - press.y) > DRAG_PX) press = null;
  }, true);

  document.addEventListener("pointerup", () => {
    if (!press) return;
    const view = document.querySelector(".ts-canvas").getBoundingClientRect();
    const right = (2 * (press.x - view.left) - view.width) / view.height;
    const up = (view.height - 2 * (press.y - view.top)) / view.height;
    press = null;
    window.trame.trigger("pick", [right, up, window.trame.refs.view.getCamera()]);
  }, true);

  // After each picture. The user's own turning stands until the server names a new viewpoint.
  const loaded = (viewpoint, labels) => {
    if (viewpoint && viewpoint.serial !== viewpointSerial) {
      viewpointSerial = viewpoint.serial;
      window.trame.refs.view.setCamera(JSON.parse(JSON.stringify(viewpoint)));
    }
    const canvas = document.querySelector(".ts-canvas");
    if (!canvas.dataset.loaded) {
      const main = document.querySelector(".ts-main");
      const tell = () => window.trame.trigger("resized", [main.offsetWidth, main.offsetHeight]);
      tell();
      new ResizeObserver(tell).observe(main);
    }
    window.troughscopeLabels.show(labels);
    window.troughscopeLessons.draw();
    canvas.dataset.loaded = "true";
    window.trame.trigger("scene_loaded");
  };

  // The browser's note that a resize spilled into the next frame is no error, but trame would
  // print it in the terminal as one.
  window.addEventListener("error", (event) => {
    if (event.message?.startsWith("ResizeObserver loop")) event.stopImmediatePropagation();
  }, true);

  window.troughscope = { picture, loaded };
})();

// Keeps the stage's labels over their points, as the view has no text of its own.
(() => {
  const FOLLOW_FRAMES = 6;
  const POINT_RISE_PX = 22; // so that the name of a point does not hide it
  let shown = [];
  let framesToGo = 0;

  const minus = (a, b) => a.map((value, at) => value - b[at]);
  const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
  const cross = (a, b) => [0, 1, 2].map((at) => a[(at + 1) % 3] * b[(at + 2) % 3] - a[(at + 2) % 3] * b[(at + 1) % 3]);
  const unit = (a) => a.map((value) => value / Math.sqrt(dot(a, a)));

  // A function from a point of the scene to its pixel and its depth, for the camera as it is now.
  const projection = () => {
    const camera = window.trame.refs.view.getCamera();
    const { offsetWidth: width, offsetHeight: height } = document.querySelector(".ts-labels");
    const forward = unit(minus(camera.focalPoint, camera.position));
    const across = unit(cross(forward, camera.viewUp));
    const up = cross(across, forward);
    return (at) => {
      const away = minus(at, camera.position);
      const depth = dot(away, forward);
      const half = camera.parallelProjection ? camera.parallelScale : depth * Math.tan(camera.viewAngle * Math.PI / 360);
      return [width / 2 + dot(away, across) / half * height / 2, height / 2 - dot(away, up) / half * height / 2, depth];
    };
  };

  const place = () => {
    const project = projection();
    const taken = [];
    for (const { element, at, size, rise } of shown) {
      const [middleX, middleY, depth] = project(at);
      const [x, y] = [middleX - size[0] / 2, middleY - size[1] / 2 - rise];
      const box = [x, y, x + size[0], y + size[1]];
      const fits = depth > 0 && !taken.some((t) => box[0] < t[2] && t[0] < box[2] && box[1] < t[3] && t[1] < box[3]);
      if (fits) taken.push(box);
      element.style.visibility = fits ? "" : "hidden";
      element.style.transform = `translate(${Math.round(x)}px, ${Math.round(y)}px)`;
    }
  };

  // The view moves its camera a few frames after the event that asked for it.
  const follow = () => {
    const isIdle = !framesToGo;
    framesToGo = FOLLOW_FRAMES;
    const step = () => {
      if (shown.length) place();
      if (--framesToGo) requestAnimationFrame(step);
    };
    if (isIdle) requestAnimationFrame(step);
  };

  let last = null;
  const show = (labels) => {
    const holder = document.querySelector(".ts-labels");
    if (last === null) new ResizeObserver(follow).observe(holder);
    if (last !== (last = JSON.stringify(labels))) {
      const elements = labels.map(({ text, kind }) => {
        const element = Object.assign(document.createElement("div"), { textContent: text });
        element.dataset.kind = kind;
        return element;
      });
      holder.replaceChildren(...elements);
      shown = elements.map((element, at) => ({
        element,
        at: [...labels[at].at],
        size: [element.offsetWidth, element.offsetHeight],
        rise: labels[at].kind === "point" ? POINT_RISE_PX : 0,
      }));
    }
    if (shown.length) place();
  };

  const onInput = (event) => (event.buttons || event.type !== "pointermove") && shown.length && follow();
  for (const type of ["pointermove", "pointerup", "wheel", "keyup"]) document.addEventListener(type, onInput, true);
  window.troughscopeLabels = { show, projection };
})();

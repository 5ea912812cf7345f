// The lessons in the browser: the pulses of light, the flat drawings, and clicks on the picture.
(() => {
  const PULSES = 4;
  const RUN_MS = 2600;
  const FRAME_MS = 50;
  const stillness = matchMedia("(prefers-reduced-motion: reduce)");

  const along = (path, share) => {
    const lengths = path.slice(1).map((end, at) => Math.hypot(...end.map((value, axis) => value - path[at][axis])));
    let left = share * lengths.reduce((sum, length) => sum + length);
    let at = 0;
    while (at < lengths.length - 1 && left > lengths[at]) left -= lengths[at++];
    return path[at].map((start, axis) => start + (path[at + 1][axis] - start) * left / lengths[at]);
  };

  // Not by CSS: without a GPU each frame costs time, so there are few, and none while a picture is due.
  const pulse = () => {
    const holder = document.querySelector(".ts-pulses");
    const canvas = document.querySelector(".ts-canvas")?.dataset;
    const flat = document.querySelector("[data-light]");
    if (!holder || !flat || document.hidden) return;
    if (holder.hidden !== stillness.matches) holder.hidden = stillness.matches;
    if (holder.hidden || canvas.drawing === "true") return;
    const [path, project] = [JSON.parse(holder.dataset.path), window.troughscopeLabels.projection()];
    while (holder.children.length < PULSES) holder.append(document.createElement("i"));
    const shareOf = (at) => (performance.now() / RUN_MS + at / PULSES) % 1;
    [...holder.children].forEach((dot, at) => {
      const [x, y, depth] = project(along(path, shareOf(at)));
      dot.style.transform = depth > 0 ? `translate(${x}px, ${y}px)` : "scale(0)";
    });
    const [dot, line] = [document.querySelector(".ts-flat-pulse"), document.querySelector(".ts-sight")];
    const { x, y } = flat.getPointAtLength(shareOf(0) * flat.getTotalLength()).matrixTransform(flat.getScreenCTM());
    const { left, top } = line.getBoundingClientRect();
    dot.style.transform = `translate(${x - left}px, ${y - top}px)`;
  };
  setInterval(pulse, FRAME_MS);

  // Together with the 3D picture, so that the two always match and the page is painted once.
  const draw = () => {
    for (const holder of document.querySelectorAll("[data-drawing-of]")) {
      holder.innerHTML = window.trame.state.get("drawings")[holder.dataset.drawingOf] ?? "";
    }
  };
  window.troughscopeLessons = { draw };

  let isDragging = false;
  const observe = (event) => {
    const { left, top, width, height } = document.querySelector("[data-mirror]").getBoundingClientRect();
    window.trame.trigger("observe", [(event.clientY - top) / height, (event.clientX - left) / width]);
  };
  document.addEventListener("pointerdown", (event) => {
    isDragging = event.button === 0 && Boolean(event.target.closest("[data-mirror]"));
    if (isDragging) observe(event);
  });
  document.addEventListener("pointermove", (event) => {
    isDragging &&= Boolean(event.buttons);
    if (isDragging) observe(event);
  });
})();

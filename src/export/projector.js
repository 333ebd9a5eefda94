"use strict";
const nest = JSON.parse(document.getElementById("nest").textContent);
const byId = (id) => document.getElementById(id);
const STORE = "hidenest.projector";
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

// The corners are the table's (0, 0), (length, 0), (length, width) and (0, width), as shares of the window.
const saved = recall();
const setup = saved ?? { table: nest.table ?? [3000, 2400] };
setup.corners ??= fittedCorners();
const view = { hide: 0, order: null, stretch: 0, showsCorners: !saved, taken: null };

function recall() {
  try {
    const { table, corners } = JSON.parse(localStorage.getItem(STORE));
    const numbers = [...table, ...corners.flat()];
    return numbers.length === 10 && numbers.every(Number.isFinite) ? { table, corners } : null;
  } catch {
    return null;
  }
}

function remember() {
  try {
    localStorage.setItem(STORE, JSON.stringify(setup));
  } catch {
    view.forgets = true;
  }
}

function fittedCorners() {
  const [length, width] = setup.table;
  const scale = 0.88 * Math.min(innerWidth / length, innerHeight / width);
  const [x, y] = [(scale * length) / innerWidth / 2, (scale * width) / innerHeight / 2];
  return [[0.5 - x, 0.5 + y], [0.5 + x, 0.5 + y], [0.5 + x, 0.5 - y], [0.5 - x, 0.5 - y]];
}

// The perspective map from millimetres on the table to pixels, which sends its corners to the four dragged ones.
function projection() {
  const [[x0, y0], [x1, y1], [x2, y2], [x3, y3]] = setup.corners.map(([x, y]) => [x * innerWidth, y * innerHeight]);
  const [skewX, skewY] = [x0 - x1 + x2 - x3, y0 - y1 + y2 - y3];
  const determinant = (x1 - x2) * (y3 - y2) - (x3 - x2) * (y1 - y2);
  const alongU = (skewX * (y3 - y2) - skewY * (x3 - x2)) / determinant;
  const alongV = (skewY * (x1 - x2) - skewX * (y1 - y2)) / determinant;
  return ([x, y]) => {
    const [u, v] = [x / setup.table[0], y / setup.table[1]];
    const depth = Math.max(alongU * u + alongV * v + 1, 1e-3);
    const blend = (origin, right, up) =>
      (origin + u * (right * (1 + alongU) - origin) + v * (up * (1 + alongV) - origin)) / depth;
    return [blend(x0, x1, x3), blend(y0, y1, y3)];
  };
}

// An aligned hide is in the table's coordinates. Any other is shown in the middle, to be laid under its outline.
function shiftOf({ aligned, bounds: [min, max] }) {
  const centred = (axis) => Math.max((setup.table[axis] - max[axis] + min[axis]) / 2, 0) - min[axis];
  const [x, y] = aligned ? [0, 0] : [centred(0), centred(1)];
  return [x - view.stretch * setup.table[0] * 0.5, y];
}

function placing({ angle, mirrored, offset: [right, up] }) {
  const [cos, sin] = [Math.cos((angle * Math.PI) / 180), Math.sin((angle * Math.PI) / 180)];
  const flip = mirrored ? -1 : 1;
  return ([x, y]) => [flip * x * cos - y * sin + right, flip * x * sin + y * cos + up];
}

function add(parent, tag, attributes, text = "") {
  const element = document.createElementNS(parent.namespaceURI, tag);
  Object.entries(attributes).forEach(([name, value]) => element.setAttribute(name, value));
  element.textContent = text;
  return parent.appendChild(element);
}

function trace(parent, kind, lines, toPixels) {
  const path = (line) => "M" + line.map((point) => toPixels(point).map((value) => value.toFixed(1))).join(" ");
  add(parent, "path", { class: kind, d: lines.map(path).join("") });
}

function drawHide(hide) {
  const [drawing, project, [right, up]] = [byId("drawing"), projection(), shiftOf(hide)];
  const toPixels = ([x, y]) => project([x + right, y + up]);
  const write = (text, { spot, room }, line) => {
    const [[x, y], [edgeX, edgeY]] = [toPixels(spot), toPixels([spot[0] + room, spot[1]])];
    const size = Math.min((3 * Math.hypot(edgeX - x, edgeY - y)) / (text.length + 1), line ? 14 : 24);
    if (size >= 7 || !line) add(drawing, "text", { x, y: y + 20 * line, "font-size": Math.max(size, 7) }, text);
  };
  trace(drawing, "edge", hide.edges, toPixels);
  trace(drawing, "flaw", hide.flaws, toPixels);
  hide.points.forEach((spot, index) => write("ABCD"[index], { spot, room: 30 }, 0));
  for (const remnant of hide.remnants) {
    trace(drawing, "remnant", remnant.edges, toPixels);
    write(remnant.id, remnant, 0);
  }
  for (const piece of hide.pieces.filter(({ order }) => view.order === null || order === view.order)) {
    const [{ cuts, marks }, place] = [nest.patterns[piece.pattern], placing(piece.pose)];
    trace(drawing, "mark", marks, (point) => toPixels(place(point)));
    trace(drawing, "cut", cuts, (point) => toPixels(place(point)));
    write(String(piece.number), piece, 0);
    write(piece.name, piece, 1);
  }
}

function drawCorners() {
  const [[length, width], project] = [setup.table, projection()];
  const marks = [[0, 0], [length, 0], [length, width], [0, width]];
  trace(byId("corners"), "frame", [[...marks, marks[0]]], project);
  setup.corners.forEach(([x, y], index) => {
    const transform = `translate(${x * innerWidth} ${y * innerHeight})`;
    const kind = index === view.taken ? "corner taken" : "corner";
    const corner = add(byId("corners"), "g", { class: kind, transform, "data-corner": index });
    add(corner, "circle", { r: 18 });
    add(corner, "path", { class: "frame", d: "M-18 0H18M0-18V18" });
    add(corner, "text", { y: index < 2 ? -32 : 32 }, `${index + 1}: ${marks[index].join(", ")}`);
  });
}

function draw() {
  const hide = nest.hides[view.hide];
  byId("drawing").replaceChildren();
  byId("corners").replaceChildren();
  if (hide) drawHide(hide);
  if (view.showsCorners) drawCorners();
  const words = [
    hide ? `${view.hide + 1} of ${nest.hides.length}: ${hide.caption}` : "No piece is placed",
    view.order !== null && `order ${view.order}`,
    hide && !hide.aligned && "lay the hide under its outline",
    view.forgets && "this browser cannot remember the corners",
    "H for help",
  ];
  byId("status").textContent = words.filter(Boolean).join(" · ");
}

function turnTo(step) {
  const hide = Math.max(0, Math.min(view.hide + step, nest.hides.length - 1));
  Object.assign(view, { hide, order: null, stretch: 0 });
}

function nextOrder() {
  const orders = [...new Set([null, ...(nest.hides[view.hide]?.pieces ?? []).map(({ order }) => order).sort()])];
  view.order = orders[(orders.indexOf(view.order) + 1) % orders.length];
}

function slide(step) {
  const [[start], [end]] = nest.hides[view.hide]?.bounds ?? [[0], [0]];
  const last = Math.ceil((2 * (end - start)) / setup.table[0]) - 2;
  view.stretch = Math.max(0, Math.min(view.stretch + step, last));
}

function moveCorner(position) {
  setup.corners[view.taken] = position;
  remember();
}

function resetCorners() {
  if (!view.showsCorners) return;
  setup.corners = fittedCorners();
  remember();
}

const KEYS = {
  "arrowright n pagedown": () => turnTo(1),
  "arrowleft p pageup": () => turnTo(-1),
  arrowup: () => slide(1),
  arrowdown: () => slide(-1),
  o: nextOrder,
  c: () => Object.assign(view, { showsCorners: !view.showsCorners, taken: null }),
  "1 2 3 4": (key) => (view.taken = view.showsCorners ? Number(key) - 1 : null),
  escape: () => (view.taken = null),
  r: resetCorners,
  f: () => (document.fullscreenElement ? document.exitFullscreen() : document.documentElement.requestFullscreen()),
  "h ?": () => (byId("help").hidden = !byId("help").hidden),
};

addEventListener("keydown", (event) => {
  if (event.target instanceof HTMLInputElement || event.ctrlKey || event.metaKey || event.altKey) return;
  const key = event.key.toLowerCase();
  const action = Object.entries(KEYS).find(([keys]) => keys.split(" ").includes(key))?.[1];
  if (view.taken !== null && event.key in ARROWS) {
    const [[x, y], [right, down]] = [setup.corners[view.taken], ARROWS[event.key]];
    moveCorner([x + right / innerWidth / 2, y + down / innerHeight / 2]);
  } else if (action) {
    action(key);
  } else {
    return;
  }
  event.preventDefault();
  draw();
});

addEventListener("pointerdown", ({ target }) => {
  const corner = target.closest?.(".corner");
  view.isDragging = Boolean(corner);
  view.taken = corner ? Number(corner.dataset.corner) : null;
});
addEventListener("pointermove", ({ clientX, clientY }) => {
  if (!view.isDragging || view.taken === null) return;
  moveCorner([clientX / innerWidth, clientY / innerHeight]);
  draw();
});
addEventListener("pointerup", () => {
  view.isDragging = false;
  draw();
});
addEventListener("resize", draw);

[byId("length"), byId("width")].forEach((input, axis) => {
  input.value = setup.table[axis];
  input.addEventListener("change", () => {
    if (input.valueAsNumber >= 1) setup.table[axis] = input.valueAsNumber;
    input.value = setup.table[axis];
    input.blur();
    remember();
    draw();
  });
});
byId("help").hidden = Boolean(saved);
draw();

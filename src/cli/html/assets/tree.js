const BOX = { height: 24, character: 7.3, padding: 14, gap: 64, level: 62 };
const LABEL = { height: 13, character: 6.7 };

/** Each node is centred over its children. Nodes outside the input stand in a column beside it. */
function placeBoxes(tree, outside) {
  const box = (path, label) => ({ path, label, width: [...label].length * BOX.character + BOX.padding, height: BOX.height });
  const boxes = tree.nodes.map((node) => ({
    ...box(node.path, `${node.kind} ${node.scalars}`.trim()),
    parent: node.parent,
    below: 0,
  }));
  for (const one of boxes.toReversed()) {
    one.room = Math.max(one.width + BOX.gap, one.below);
    if (one.parent !== null) boxes[one.parent].below += one.room;
  }
  for (const one of boxes) {
    const parent = boxes[one.parent] ?? { next: 0, y: -BOX.level };
    one.x = parent.next + one.room / 2;
    one.y = parent.y + BOX.level;
    one.next = one.x - one.below / 2;
    parent.next += one.room;
  }
  const column = boxes[0].room + BOX.gap;
  outside.forEach((path, index) => {
    const one = box(path, path.length > 28 ? `…${path.slice(-27)}` : path);
    boxes.push({ ...one, outside: true, x: column + one.width / 2, y: index * BOX.level });
  });
  return boxes;
}

/** Where the line from a box's centre towards a point leaves the box. */
function rim(box, towards) {
  const [dx, dy] = [towards.x - box.x, towards.y - box.y];
  const scale = Math.min((box.width / 2 + 2) / Math.abs(dx), (BOX.height / 2 + 2) / Math.abs(dy));
  return { x: box.x + dx * scale, y: box.y + dy * scale };
}

/** Arrows bend to their left, so that two between the same nodes do not meet. */
function curve(from, to, rank) {
  if (from === to) {
    const side = rank === 0 ? 1 : -1;
    const x = from.x + (side * from.width) / 2;
    return [{ x, y: from.y - 8 }, { x: x + side * 44, y: from.y }, { x: x + side, y: from.y + 8 }];
  }
  const [start, end] = [rim(from, beside(from, to, 16 + 12 * rank)), rim(to, beside(from, to, 16 + 12 * rank))];
  const swing = Math.min(Math.hypot(end.x - start.x, end.y - start.y) / 4, 60) + 14 * rank;
  return [start, beside(start, end, swing), end];
}

/** The point this far to the left of the middle of a line. */
function beside(from, to, distance) {
  const [dx, dy] = [to.x - from.x, to.y - from.y];
  const scale = distance / Math.hypot(dx, dy);
  return { x: from.x + dx / 2 + dy * scale, y: from.y + dy / 2 - dx * scale };
}

function overlap(a, b) {
  return Math.abs(a.x - b.x) < (a.width + b.width) / 2 && Math.abs(a.y - b.y) < (a.height + b.height) / 2;
}

/** Outside the bend, and as close to it as the places already taken allow. */
function placeLabel(text, [start, bend, end], taken) {
  const middle = (axis) => (start[axis] + 2 * bend[axis] + end[axis]) / 4;
  const width = [...text].length * LABEL.character;
  const [dx, dy] = [bend.x - middle("x"), bend.y - middle("y")];
  const x = middle("x") + (Math.abs(dy) > 4 * Math.abs(dx) ? 0 : Math.sign(dx) * (width / 2 + 5));
  const places = [0, 1, -1, 2, -2, 3, -3].map((shift) => ({ x, y: middle("y") + shift * 9, width, height: LABEL.height }));
  const place = places.find((one) => !taken.some((other) => overlap(one, other))) ?? places[0];
  taken.push(place);
  return place;
}

function drawArrow(points, text, kind, taken) {
  const [start, bend, end] = points;
  const degrees = (Math.atan2(end.y - bend.y, end.x - bend.x) * 180) / Math.PI;
  const label = placeLabel(text, points, taken);
  return svg(
    "g",
    { class: `arrow ${kind}` },
    svg("path", { d: `M${start.x},${start.y} Q${bend.x},${bend.y} ${end.x},${end.y}` }),
    svg("polygon", { points: "0,0 -9,4 -9,-4", transform: `translate(${end.x},${end.y}) rotate(${degrees})` }),
    svg("text", { x: label.x, y: label.y + 4 }, text),
  );
}

/** The start and the length, along one axis, of what holds all of these. */
function extent(things, axis, size) {
  const start = Math.min(...things.map((one) => one[axis] - one[size] / 2)) - 12;
  return [start, Math.max(...things.map((one) => one[axis] + one[size] / 2)) + 12 - start];
}

function drawBox(box, asked) {
  const classes = ["node", box.outside && "outside", box.path === asked && "asked"];
  return svg(
    "g",
    { class: classes.filter(Boolean).join(" "), "data-path": box.path },
    svg("title", {}, box.path),
    svg("rect", { x: box.x - box.width / 2, y: box.y - BOX.height / 2, width: box.width, height: BOX.height, rx: 5 }),
    svg("text", { x: box.x, y: box.y + 4 }, box.label),
  );
}

/** `arrows` are `{from, to, label, kind}`, between paths. */
function drawTree(tree, arrows, asked) {
  const inside = new Set(tree.nodes.map((node) => node.path));
  const named = new Set([...arrows.flatMap(({ from, to }) => [from, to]), asked]);
  const boxes = placeBoxes(tree, [...named].filter((path) => path && !inside.has(path)));
  const byPath = new Map(boxes.map((box) => [box.path, box]));

  const taken = [...boxes];
  const pairs = Map.groupBy(arrows, ({ from, to }) => JSON.stringify([from, to]));
  const drawn = [...pairs.values()].flatMap((pair) =>
    [...Map.groupBy(pair, (arrow) => arrow.kind)].map(([kind, same], rank) => {
      const text = [...new Set(same.map((arrow) => arrow.label))].join(", ");
      return drawArrow(curve(byPath.get(same[0].from), byPath.get(same[0].to), rank), text, kind, taken);
    }),
  );
  const edges = boxes
    .filter((box) => boxes[box.parent])
    .map(({ x, y, parent }) => svg("line", { class: "edge", x1: x, y1: y, x2: boxes[parent].x, y2: boxes[parent].y }));
  const [[left, width], [top, height]] = [extent(taken, "x", "width"), extent(taken, "y", "height")];
  const frame = { width, height, viewBox: [left, top, width, height].join(" "), role: "img", "aria-label": "The tree" };
  return html(
    "div",
    { class: "drawing" },
    svg("svg", frame, edges, boxes.map((box) => drawBox(box, asked)), drawn),
    tree.omitted > 0 && html("p", { class: "faint" }, `Not drawn: ${count(tree.omitted, "more node")}.`),
  );
}

const BOX = { height: 24, character: 7.3, padding: 14, gap: 30, level: 62, margin: 46 };

/** Each node is centred over its children. Nodes outside the input stand in a column beside it. */
function placeBoxes(tree, outside) {
  const box = (path, label) => ({ path, label, width: [...label].length * BOX.character + BOX.padding });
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
    const parent = boxes[one.parent] ?? { next: BOX.margin, y: BOX.margin - BOX.level };
    one.x = parent.next + one.room / 2;
    one.y = parent.y + BOX.level;
    one.next = one.x - one.below / 2;
    parent.next += one.room;
  }
  const column = BOX.margin + boxes[0].room + BOX.gap;
  outside.forEach((path, index) => {
    const one = box(path, path.length > 28 ? `…${path.slice(-27)}` : path);
    boxes.push({ ...one, outside: true, x: column + one.width / 2, y: BOX.margin + index * BOX.level });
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
function drawArrow(from, to, { labels, kind }, rank) {
  let start, bend, end;
  if (from === to) {
    const top = from.y - BOX.height / 2;
    const x = from.x - from.width / 4 + rank * (from.width / 2);
    [start, bend, end] = [{ x: x - 9, y: top }, { x, y: top - 34 }, { x: x + 9, y: top }];
  } else {
    const [dx, dy] = [to.x - from.x, to.y - from.y];
    const length = Math.hypot(dx, dy);
    const swing = (Math.min(30 + length / 5, 70) + 30 * rank) / length;
    bend = { x: from.x + dx / 2 + dy * swing, y: from.y + dy / 2 - dx * swing };
    [start, end] = [rim(from, bend), rim(to, bend)];
  }
  const degrees = (Math.atan2(end.y - bend.y, end.x - bend.x) * 180) / Math.PI;
  const middle = (axis) => (start[axis] + 2 * bend[axis] + end[axis]) / 4;
  return svg(
    "g",
    { class: `arrow ${kind}` },
    svg("path", { d: `M${start.x},${start.y} Q${bend.x},${bend.y} ${end.x},${end.y}` }),
    svg("polygon", { points: "0,0 -9,4 -9,-4", transform: `translate(${end.x},${end.y}) rotate(${degrees})` }),
    svg("text", { x: middle("x"), y: middle("y") + (from === to ? -3 : 4) }, [...labels].join(", ")),
  );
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

  const pairs = Map.groupBy(arrows, ({ from, to }) => JSON.stringify([from, to]));
  const drawn = [...pairs.values()].flatMap((pair) =>
    [...Map.groupBy(pair, (arrow) => arrow.kind)].map(([kind, same], rank) => {
      const labels = new Set(same.map((arrow) => arrow.label));
      return drawArrow(byPath.get(same[0].from), byPath.get(same[0].to), { labels, kind }, rank);
    }),
  );
  const edges = boxes
    .filter((box) => boxes[box.parent])
    .map(({ x, y, parent }) => svg("line", { class: "edge", x1: x, y1: y, x2: boxes[parent].x, y2: boxes[parent].y }));
  const width = Math.max(...boxes.map((box) => box.x + box.width / 2)) + BOX.margin + BOX.gap / 2;
  const height = Math.max(...boxes.map((box) => box.y)) + BOX.margin;
  return html(
    "div",
    { class: "drawing" },
    svg("svg", { width, height, role: "img", "aria-label": "The tree" }, edges, boxes.map((box) => drawBox(box, asked)), drawn),
    tree.omitted > 0 && html("p", { class: "faint" }, `Not drawn: ${count(tree.omitted, "more node")}.`),
  );
}

/** Reference attributes, and the way around a cycle. */
function arrowsOf(rows) {
  const located = rows.filter((row) => row.line?.at);
  const references = located
    .filter((row) => row.target)
    .map(({ line, target }) => ({ from: line.at, to: target, label: line.attr, kind: "reference" }));
  const again = located.find((row) => row.line.state === "cycle");
  if (!again) return references;
  const open = located.filter((row) => row.line.state === "unfinished").map((row) => row.line);
  const first = open.findLastIndex((line) => ["at", "call", "context"].every((key) => line[key] === again.line[key]));
  const chain = [...open.slice(first < 0 ? open.length : first), again.line];
  const links = chain.slice(1).map((line, index) => ({ from: chain[index].at, to: line.at, label: line.attr, kind: "cycle" }));
  const moves = links.filter(({ from, to }) => from !== to);
  return [...references, ...(moves.length > 0 ? moves : links)];
}

function demandRow({ line, folded, parting, target }, isLeaf, drawing) {
  if (!line) return html("summary", { class: "leaf faint" }, `… ${count(folded, "more demand")}`);
  const point = (on) => () => {
    for (const node of drawing.querySelectorAll(".node")) {
      node.classList.toggle("pointed", on && [line.at, target].includes(node.dataset.path));
    }
  };
  const classes = ["demand", isLeaf && "leaf", parting && "parting"];
  return html(
    "summary",
    { class: classes.filter(Boolean).join(" "), mouseenter: point(true), mouseleave: point(false), focus: point(true), blur: point(false) },
    line.place && html("span", { class: "place", title: line.equation }, line.place),
    html("b", { class: line.state === "cycle" && "cycle" }, line.call),
    (line.context ?? line.at) && html("span", { class: "faint" }, ` at ${line.context ?? line.at}`),
    line.value !== null && [" = ", html("span", { class: "value" }, line.value)],
    line.state === "recalled" && html("span", { class: "tag faint" }, "recalled"),
    line.state === "cycle" && html("span", { class: "tag cycle" }, "demands itself"),
    folded > 0 && html("span", { class: "tag faint" }, `+${folded}`),
    parting && html("span", { class: "tag" }, "◀ they part here"),
  );
}

/** The tree with its arrows, and the demands, which light up their nodes under the pointer. */
function drawDemands(tree, { rows, at }) {
  const drawing = drawTree(tree, arrowsOf(rows), at);
  const parents = [html("div", { class: "demands" })];
  rows.forEach((row, index) => {
    const isLeaf = !(rows[index + 1]?.depth > row.depth);
    const item = html("details", { open: "" }, demandRow(row, isLeaf, drawing));
    parents[row.depth].append(item);
    parents[row.depth + 1] = item;
  });
  return [drawing, parents[0]];
}

function arrowLegend() {
  return html(
    "p",
    { class: "faint" },
    html("span", { class: "arrow" }, "Solid arrows"),
    " are reference attributes. ",
    html("span", { class: "cycle" }, "Dashed arrows"),
    " follow a cycle of demands.",
  );
}

function drawExplained({ program, tree, demands }) {
  return [
    markedText(program),
    html("h3", {}, `${demands.engine} on ${demands.question}: `, html("span", { class: demands.kind }, demands.outcome)),
    html("div", { class: "columns" }, drawDemands(tree, demands)),
  ];
}

function drawProperty({ name, verdict, lines, explained }) {
  const status = { fails: "failed", open: "skipped", holds: "passed" }[verdict];
  return html(
    "details",
    { class: "card finding", open: verdict !== "holds" && "" },
    html("summary", {}, html("span", { class: status }, verdict), " ", html("b", {}, name)),
    explained && drawExplained(explained),
    html("pre", {}, lines.join("\n")),
  );
}

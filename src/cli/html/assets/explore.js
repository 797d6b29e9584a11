const { nodes } = data.source;
const source = drawSource(data.source, (node) => go(node));
const panel = html("section", { id: "panel" });
const entriesAt = Map.groupBy(data.entries, (entry) => entry.at);
const childrenOf = Map.groupBy(nodes.keys(), (node) => nodes[node].parent);

/** A node of the text is its number, and any other its path. */
function drawLink(node, label) {
  const click = (event) => {
    event.preventDefault();
    go(node);
  };
  const point = (at) => () => source.mark(at, "pointed");
  const own = nodes[node];
  return html(
    "button",
    { class: "link", click, mouseenter: point(node), mouseleave: point(null), focus: point(node), blur: point(null) },
    label ?? (own ? `${own.kind} ${own.place}` : node),
  );
}

/** What it read is drawn only when it is opened, since reads may go round. */
function drawEntry(entry, withNode) {
  const links = entry.links ?? [];
  const isOneNode = links.length === 1 && /^[/@#]/.test(entry.value);
  const outcome = entry.failure
    ? [": ", html("span", { class: "failed" }, entry.failure)]
    : entry.value === undefined
      ? [html("span", { class: "tag faint" }, "did not end in a value")]
      : [" = ", isOneNode ? drawLink(links[0]) : html("span", { class: "value" }, entry.value)];
  const where = withNode && entry.at !== null ? [html("span", { class: "faint" }, " at "), drawLink(entry.at)] : [];
  const inside = html("div", {});
  const toggle = () => inside.childElementCount === 0 && fill(inside, {}, drawInside(entry, isOneNode ? [] : links));
  return html("details", { class: "entry", toggle }, html("summary", {}, html("b", {}, entry.call), where, outcome), inside);
}

function drawInside({ equation, reads, more }, links) {
  const nodesInIt = links.length > 0 && html("p", {}, html("span", { class: "faint" }, "Its nodes: "), links.map((node) => drawLink(node)));
  if (equation === undefined) {
    return [nodesInIt, html("p", { class: "faint" }, "The page has no room for what this read. `eval --why` shows it.")];
  }
  const [place, text] = data.equations[equation];
  return [
    nodesInIt,
    html("pre", { class: "equation" }, html("span", { class: "place faint" }, place), text),
    reads.length === 0 && html("p", { class: "faint" }, "It read no attribute."),
    reads.map((read) => drawEntry(data.entries[read], true)),
    more > 0 && html("p", { class: "faint" }, `… and ${count(more, "more read")}`),
  ];
}

function pathOf(node) {
  const steps = [];
  for (let at = node; nodes[at].parent !== null; at = nodes[at].parent) steps.unshift(nodes[at].step);
  return `/${steps.join("/")}`;
}

function drawRelatives(node) {
  const above = [];
  for (let at = nodes[node].parent; at !== null && above.length < 12; at = nodes[at].parent) above.unshift(at);
  const below = (childrenOf.get(node) ?? []).slice(0, 100);
  const row = (id, words, links) => links.length > 0 && html("p", { id }, html("span", { class: "faint" }, words), links);
  return [
    html("p", { class: "faint" }, `${pathOf(node)}  ${nodes[node].fields}`),
    row("above", "Within: ", above.map((one) => drawLink(one, nodes[one].kind))),
    row("below", "Children: ", below.map((one) => drawLink(one, `${nodes[one].step}: ${nodes[one].kind}`))),
  ];
}

function show(node) {
  const own = nodes[node];
  const { true: asked = [], false: others = [] } = Object.groupBy(entriesAt.get(node) ?? [], (entry) => entry.asked === true);
  source.mark(null, "pointed");
  source.mark(node, "chosen", true);
  panel.replaceChildren();
  fill(panel, {}, [
    html("h2", {}, own ? `${own.kind} ${own.place}` : node),
    own ? drawRelatives(node) : html("p", { class: "faint" }, "This node is not in the text."),
    asked.length + others.length === 0 && html("p", { class: "faint" }, "Nothing was asked at this node."),
    asked.map((entry) => drawEntry(entry, false)),
    others.length > 0 && html("h3", {}, "Read here by other equations"),
    others.map((entry) => drawEntry(entry, false)),
  ]);
}

/** The browser's Back button retraces the way. */
function go(node) {
  history.pushState(node, "");
  show(node);
}

addEventListener("popstate", (event) => show(event.state ?? 0));
const omitted = data.omitted > 0 ? ` ${count(data.omitted, "later answer")} did not fit on the page.` : "";
page(
  data.title,
  html("p", { class: "faint" }, `Click on the text to choose a node, and on an attribute to see its equation and what it read.${omitted}`),
  html("div", { class: "columns" }, source.element, panel),
);
show(0);

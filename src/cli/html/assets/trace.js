const last = data.steps.length;
const words = data.eduction ? { step: "Event ", cache: "Warehouse", place: "tag" } : { step: "Rule ", cache: "Cache", place: "node" };
const view = html("div", { class: "columns" });
const source = drawSource(data.source);
const position = html("span", { id: "position" });
const slider = html("input", { type: "range", min: 0, max: last, "aria-label": "Step", input: () => show(slider.valueAsNumber) });
const button = (label, target) => html("button", { click: () => show(target(slider.valueAsNumber)) }, label);
const backwards = [button("First", () => 0), button("Back", (now) => now - 1)];
const forwards = [button("Next", (now) => now + 1), button("Last", () => last)];

/** Each round of a fixed point starts again from the cache that the first began with. */
function cacheAfter(index) {
  const [writes, starts] = [[], []];
  for (const { rule, cached } of data.steps.slice(0, index + 1)) {
    if (cached) writes.push(cached);
    if (rule === "FixStart") starts.push(writes.length);
    if (rule === "FixAgain") writes.length = starts.at(-1);
    if (rule === "FixDone") starts.pop();
  }
  return [...new Map(writes.map((entry) => [entry.key, entry])).values()];
}

function drawCache(entries, written) {
  if (entries.length === 0) return html("p", { class: "faint" }, "Empty.");
  const cache = table(["attribute", words.place, "value"], entries.map(({ call, at, tag, value }) => [call, tag ?? at, value]));
  cache.className = "cache";
  cache.tBodies[0].rows[entries.indexOf(written)]?.classList.add("new");
  return cache;
}

function drawStep(index) {
  const { rule, expression, equation } = data.steps[index];
  const next = data.steps[index + 1]?.expression.join("");
  return [
    html("h2", {}, words.step, html("mark", { id: "rule" }, rule)),
    markedText(expression, { id: "expression" }),
    !data.eduction && [html("h3", {}, "becomes"), html("pre", {}, next ?? (data.omitted > 0 ? "…" : data.outcome))],
    equation && [html("h3", {}, `within the equation at ${equation[0]}`), html("pre", { id: "equation" }, equation[1])],
  ];
}

function drawEnd() {
  return [
    html("h2", {}, "Outcome"),
    data.omitted > 0 && html("p", { class: "faint" }, `After ${count(data.omitted, "more step")}, which this page leaves out:`),
    html("pre", { id: "outcome" }, data.outcome),
  ];
}

function show(wanted) {
  const index = Math.max(0, Math.min(last, wanted));
  const step = data.steps[index];
  const entries = cacheAfter(index);
  const arrows = entries
    .filter(({ at, target }) => at && target)
    .map(({ at, target, attr }) => ({ from: at, to: target, label: attr, kind: "reference" }));
  const asked = step?.node ?? step?.cached?.at;
  slider.value = index;
  position.textContent = step ? `Step ${index + 1} of ${last + data.omitted}` : "End";
  for (const one of backwards) one.disabled = index === 0;
  for (const one of forwards) one.disabled = index === last;
  view.replaceChildren(
    html("section", {}, step ? drawStep(index) : drawEnd(), html("h2", {}, words.cache), drawCache(entries, step?.cached)),
    html("section", {}, html("h2", {}, "Input"), source.element, drawTree(data.tree, arrows, asked)),
  );
  source.mark(data.tree.nodes.findIndex(({ path }) => path === asked), "chosen", true);
}

document.addEventListener("keydown", (event) => {
  const move = { ArrowLeft: -1, ArrowRight: 1, Home: -last, End: last }[event.key];
  if (move === undefined || event.target === slider || event.altKey || event.metaKey) return;
  event.preventDefault();
  show(slider.valueAsNumber + move);
});

page(`Trace of ${data.question}`, html("div", { class: "controls" }, backwards, forwards, slider, position), view);
show(0);

/** The input's text. `mark(node, name)` gives that class to the node's text, and to no other. */
function drawSource({ pieces, nodes }, choose) {
  const spans = pieces.map(([text, node]) =>
    html("span", { "data-node": node ?? false, click: () => node !== null && choose?.(node) }, text),
  );
  const element = html("pre", { id: "source", class: choose ? "source clickable" : "source" }, spans);
  const marked = {};
  function mark(node, name, shouldShow) {
    for (const span of marked[name] ?? []) span.classList.remove(name);
    marked[name] = nodes[node] ? spans.slice(...nodes[node].pieces) : [];
    for (const span of marked[name]) span.classList.add(name);
    if (shouldShow) marked[name][0]?.scrollIntoView({ block: "nearest" });
  }
  return { element, mark };
}

function drawSide(tree, side, index) {
  const outcome = html("span", { class: side.kind }, side.outcome);
  return html("section", { class: "side" }, html("h2", {}, `${data.names[index]}: `, outcome), drawDemands(tree, side));
}

const found = data.counterexample;
const summary = html("pre", { id: "summary" }, data.summary);
const [left, right] = data.names.map((name) => name.split(/[\\/]/).at(-1));
if (found) {
  page(
    `${left} and ${right} differ on ${found.sides[0].question}`,
    markedText(found.program, { id: "program" }),
    html("div", { class: "columns" }, found.sides.map((side, index) => drawSide(found.trees[index], side, index))),
    arrowLegend(),
    html("h2", {}, "Report"),
    summary,
  );
} else {
  page(`${left} and ${right}${data.differ ? " differ" : ": no counterexample found"}`, summary);
}

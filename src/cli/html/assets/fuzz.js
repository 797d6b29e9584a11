function drawFinding({ finding, explained }, index) {
  const size = ` ${count(finding.nodes, "node")}, seen in ${count(finding.cases, "case")}`;
  return html(
    "details",
    { class: "card finding", open: index === 0 && "" },
    html("summary", {}, html("b", {}, finding.law), ` ${finding.symptom} `, html("span", { class: "faint" }, size)),
    explained ? drawExplained(explained) : html("pre", {}, finding.source ?? finding.term),
    html("h3", {}, "What was seen"),
    html("pre", {}, finding.detail),
    finding.text && html("details", {}, html("summary", {}, finding.case ?? "The case file"), html("pre", {}, finding.text)),
  );
}

function lawRow([law, { checked, failed }]) {
  const status = failed > 0 ? "failed" : checked > 0 ? "passed" : "skipped";
  return [html("span", { class: status }, law), checked, failed];
}

function drawCounters([group, counts]) {
  return html("details", { class: "card" }, html("summary", {}, group), table([group, "count"], Object.entries(counts)));
}

const having = (verdict) => data.properties.filter((one) => one.verdict === verdict).length;
const [found, isOpen] = [data.findings.length + having("fails"), data.open || having("open") > 0];
const verdict = found > 0 ? count(found, "finding") : isOpen ? "too little was checked to tell" : "no finding";
page(
  `Fuzzing ${data.subject}: ${verdict}`,
  html("p", {}, `${count(data.cases, "case")} from seed ${data.seed}. ${data.coverage.join(" ")}`),
  data.properties.length > 0 && [html("h2", {}, "Properties"), data.properties.map(drawProperty)],
  data.findings.length > 0 && [html("h2", {}, "Findings"), data.findings.map(drawFinding)],
  data.sightings.length > 0 && [html("h2", {}, "Cycles and errors that were met"), data.sightings.map(drawFinding)],
  data.findings.length + data.sightings.length > 0 && arrowLegend(),
  html("h2", {}, "Laws"),
  table(["law", "checked", "failed"], Object.entries(data.laws).map(lawRow)),
  Object.keys(data.counters).length > 0 && [html("h2", {}, "Coverage"), Object.entries(data.counters).map(drawCounters)],
);

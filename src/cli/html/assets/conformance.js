// From the worst to the best.
const STATUSES = {
  failed: "failed",
  stale: "listed as failing in vain",
  known: "known to fail",
  unknown: "left open",
  passed: "passed",
  skipped: "skipped",
};
const opened = html("section", { id: "cases" }, html("p", { class: "faint" }, "Choose a cell to see its cases."));

function statusOf({ status, known }) {
  if (!known) return status;
  return status === "failed" ? "known" : "stale";
}

function drawCase(result, index) {
  const status = statusOf(result);
  return html(
    "details",
    { class: "card case", open: index === 0 && result.status === "failed" && "" },
    html("summary", {}, result.id, html("span", { class: `tag ${status}` }, STATUSES[status])),
    html("p", {}, result.tests),
    result.detail !== "" && html("pre", {}, result.detail),
  );
}

function drawCell(title, results) {
  if (results.length === 0) return html("button", { class: "skipped", disabled: "" }, "no cases");
  const byStatus = Map.groupBy(results, statusOf);
  const present = Object.keys(STATUSES).filter((status) => byStatus.has(status));
  const tally = present.map((status) => `${byStatus.get(status).length} ${STATUSES[status]}`);
  const open = ({ currentTarget }) => {
    for (const cell of matrix.querySelectorAll("button")) cell.setAttribute("aria-pressed", cell === currentTarget);
    const heading = html("h2", {}, title);
    const group = (status, index) =>
      html("details", { open: index === 0 && "" }, html("summary", {}, tally[index]), byStatus.get(status).map(drawCase));
    opened.replaceChildren(heading, ...present.map(group));
    heading.scrollIntoView({ block: "nearest" });
  };
  return html("button", { class: present[0], click: open }, tally.join(", "));
}

function matrixRow({ name, summary }, has = (result) => result.feature === name) {
  const cells = data.reports.map(({ adapter, results }) => drawCell(`${adapter.name}: ${name}`, results.filter(has)));
  return [html("span", { title: summary }, name), ...cells];
}

function section(title, features) {
  return [[html("b", {}, title), ...data.reports.map(() => "")], ...features.map((feature) => matrixRow(feature))];
}

function drawVerdict({ adapter, verdict }) {
  const name = html("b", {}, `${adapter.name} ${adapter.version}`);
  const command = html("span", { class: "faint" }, adapter.command);
  return html("p", {}, name, " ", html("span", { class: verdict }, STATUSES[verdict]), " ", command);
}

const matrix = table(
  ["feature", ...data.reports.map(({ adapter }) => adapter.name)],
  [
    matrixRow({ name: "all cases", summary: "" }, () => true),
    ...section("Semantics", data.features.filter(({ policy }) => !policy)),
    ...section("Policies", data.features.filter(({ policy }) => policy)),
  ],
);
matrix.className = "matrix";
page("Conformance", data.reports.map(drawVerdict), html("div", { class: "columns" }, html("div", { class: "wide" }, matrix), opened));

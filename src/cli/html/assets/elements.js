const data = JSON.parse(document.getElementById("data").textContent);

/** A string among the children becomes a text node, and `null` or `false` nothing. */
function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name, value);
    else if (value !== false) element.setAttribute(name, value);
  }
  for (const child of children.flat(2)) {
    if (child !== null && child !== false) element.append(child);
  }
  return element;
}

function html(tag, attributes, ...children) {
  return fill(document.createElement(tag), attributes, children);
}

function svg(tag, attributes, ...children) {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

function page(title, ...children) {
  document.title = title;
  document.body.append(html("main", {}, html("h1", {}, title), ...children));
}

function markedText([before, marked, after], attributes = {}) {
  return html("pre", attributes, before, marked !== "" && html("mark", {}, marked), after);
}

function count(number, noun) {
  return `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;
}

function table(heads, rows) {
  const cell = (content) =>
    typeof content === "number"
      ? html("td", { class: "number" }, content.toLocaleString("en"))
      : html("td", {}, content);
  return html(
    "table",
    {},
    html("thead", {}, html("tr", {}, heads.map((head) => html("th", {}, head)))),
    html("tbody", {}, rows.map((row) => html("tr", {}, row.map(cell)))),
  );
}

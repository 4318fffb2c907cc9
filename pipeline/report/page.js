"use strict";
// Text from users' files only ever enters the page as text nodes.
const read = (id) => JSON.parse(document.getElementById(id)?.textContent ?? "null");
const index = read("index");
const main = document.querySelector("main");
const rowOf = new Map(index.samples.map((row, i) => [JSON.stringify(row.slice(0, 2)), i]));
const PAGE_ROWS = 200;
let search = "";

function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

function shown(value) {
  if (typeof value !== "number") return value ?? "";
  const size = Math.abs(value);
  if (size && (size < 1e-4 || size >= 1e9)) return value.toExponential(2);
  return value.toLocaleString("en", { maximumSignificantDigits: 10, useGrouping: size >= 1e4 });
}

function cell(columns, row, i) {
  const value = row[i];
  const node = element("td", { className: typeof value === "number" || columns[i] === "value" ? "number" : "" });
  const place = columns[i] === "sample" ? rowOf.get(JSON.stringify([row[columns.indexOf("source")], value])) : undefined;
  if (place !== undefined) node.append(element("a", { href: `#sample/${place}` }, value));
  else if (columns[i] === "correlation" && Object.hasOwn(index.correlations, value)) {
    node.append(element("a", { href: `#correlation/${encodeURIComponent(value)}` }, value));
  } else if (columns[i] === "flags" && value && !value.includes(" ")) {
    const named = new Map();
    for (const [flag, ...name] of value.split(",").map((text) => text.split(":"))) named.set(flag, [...(named.get(flag) ?? []), ...name]);
    for (const [flag, names] of named) {
      const text = names.length ? `${flag}: ${names.join(", ")}` : flag;
      node.append(element("span", { className: "flag", title: index.flags[flag] ?? "" }, text));
    }
  } else node.append(shown(value));
  return node;
}

function table(columns, rows) {
  const body = element("tbody");
  const more = element("button", { onclick: () => fill(body.rows.length + 5 * PAGE_ROWS) });
  let ordered = rows;
  function fill(count) {
    const line = (row) => element("tr", {}, ...row.map((_, i) => cell(columns, row, i)));
    body.replaceChildren(...ordered.slice(0, count).map(line));
    more.hidden = count >= rows.length;
    more.textContent = `Show more of the ${shown(rows.length)}`;
  }
  const collator = new Intl.Collator("en", { numeric: true });
  const heads = columns.map((name, i) => {
    const numeric = rows.some((row) => typeof row[i] === "number");
    const head = element("th", { className: numeric ? "number" : "", title: "Sort", tabIndex: 0 }, name);
    head.onkeydown = (event) => event.key === "Enter" && head.click();
    head.onclick = () => {
      const sign = head.ariaSort === "ascending" ? -1 : 1;
      heads.forEach((other) => other.removeAttribute("aria-sort"));
      head.ariaSort = sign > 0 ? "ascending" : "descending";
      const compare = (a, b) => (typeof a === "number" && typeof b === "number" ? a - b : collator.compare(a, b));
      ordered = [...rows].sort((a, b) => (a[i] === null) - (b[i] === null) || sign * compare(a[i], b[i]));
      fill(PAGE_ROWS);
    };
    return head;
  });
  fill(PAGE_ROWS);
  return element("div", { className: "scroll" }, element("table", {}, element("thead", {}, element("tr", {}, ...heads)), body), more);
}

// Plotly reads a few HTML tags in its labels.
const literal = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;");

function traces(figure) {
  let x;
  return figure.series.map((series) => {
    x = series.x ?? x;
    const trace = { x, y: series.y, name: literal(series.name), showlegend: series.name !== "", visible: series.hidden ? "legendonly" : true };
    if (series.style === "band") {
      const outline = { x: [...x, ...[...x].reverse()], y: [...series.y, ...[...series.top].reverse()] };
      return { ...trace, ...outline, mode: "none", fill: "toself", fillcolor: `${series.colour}29`, hoverinfo: "skip" };
    }
    if (series.style === "points" || series.style === "open") {
      const marker = { color: series.colour, size: x.length > 60 ? 4.5 : 7, symbol: series.style === "open" ? "circle-open" : "circle" };
      return { ...trace, mode: "markers", marker, text: series.labels?.map(literal) };
    }
    const dash = { line: "solid", dashed: "6px,4px", dotted: "2px,3px" }[series.style];
    return { ...trace, mode: "lines", line: { color: series.colour, dash, width: series.style === "line" ? 2.2 : 1.4 } };
  });
}

function axis(title, logarithmic, values) {
  const common = { title: { text: literal(title), standoff: 8 }, zeroline: false, showline: true, ticks: "outside", gridcolor: "#eee", automargin: true, exponentformat: "power" };
  if (!logarithmic) return { ...common, type: "linear" };
  const decades = Math.log10(Math.max(...values) / Math.min(...values));
  if (decades > 2) return { ...common, type: "log", dtick: decades > 9 ? 2 : 1 };
  if (decades < 0.6) return { ...common, type: "log", minorloglabels: "complete" };
  const steps = decades > 1 ? [1, 2, 5] : [1, 1.5, 2, 3, 5, 7];
  const first = Math.floor(Math.log10(Math.min(...values))) - 1;
  const tickvals = [0, 1, 2, 3].flatMap((i) => steps.map((step) => Number(`${step}e${first + i}`)));
  return { ...common, type: "log", tickvals, ticktext: tickvals.map(shown) };
}

function draw(node, figure) {
  if (!window.Plotly) document.head.append(element("script", { textContent: document.getElementById("plotly").textContent }));
  const data = traces(figure);
  const all = (name) => data.flatMap((trace) => trace[name]).filter((value) => value > 0);
  const label = (x, text, more) => ({ x: figure.log_x ? Math.log10(x) : x, text, yref: "paper", showarrow: false, textangle: -90, ...more });
  const [top, bottom] = [{ y: 0.99, yanchor: "top" }, { y: 0.01, yanchor: "bottom" }];
  const upright = { yref: "paper", y0: 0, y1: 1, layer: "below" };
  const layout = {
    title: { text: literal(figure.title), font: { size: 14 }, x: 0.02, xanchor: "left" },
    font: { family: "system-ui, sans-serif", size: 12 },
    margin: { l: 64, r: 16, t: 40, b: 48 },
    xaxis: { ...axis(figure.x_label, figure.log_x, all("x")), ...(figure.whole_x ? { dtick: Math.ceil(Math.max(...all("x")) / 10) } : {}) },
    yaxis: { ...axis(figure.y_label, figure.log_y, all("y")), ...(figure.y_range ? { range: figure.y_range } : {}) },
    legend: { orientation: "h", yref: "container", y: 0, yanchor: "bottom", font: { size: 11 } },
    showlegend: data.some((trace) => trace.showlegend),
    shapes: [
      ...figure.marks.map(([x]) => ({ ...upright, type: "line", x0: x, x1: x, line: { color: "#777", width: 1 } })),
      ...figure.spans.map(([x0, x1], i) => ({ ...upright, type: "rect", x0, x1, line: { width: 0 }, fillcolor: i % 2 ? "#00000012" : "#00000007" })),
    ],
    annotations: [
      ...figure.marks.map(([x, text], i) => label(x, text, { ...(i ? top : bottom), xanchor: "right" })),
      ...figure.spans.map(([low, high, text], i, spans) => label((low + high) / 2, text, i < spans.length - 1 ? top : bottom)),
    ],
  };
  const buttons = [["toImage", "zoom2d", "pan2d", "resetScale2d"]];
  Plotly.newPlot(node, data, layout, { responsive: true, displaylogo: false, modeBarButtons: buttons });
}

function show(blocks) {
  const plots = [];
  for (const block of blocks) {
    if (block.heading) main.append(element("h2", {}, block.heading));
    if (block.text) main.append(element("p", {}, block.text));
    if (block.counts) {
      const card = ([name, count]) => element("div", {}, element("b", {}, count.toLocaleString("en")), name);
      main.append(element("div", { className: "counts" }, ...Object.entries(block.counts).map(card)));
    }
    if (block.table) {
      const { title, columns, rows, folded } = block.table;
      const parts = [element(folded ? "summary" : "h3", {}, title), table(columns, rows)];
      main.append(element(folded ? "details" : "section", {}, ...parts));
    }
    if (block.figures) {
      const nodes = block.figures.map(() => element("div", { className: "figure" }));
      const entries = Math.max(...block.figures.map((figure) => figure.series.filter((series) => series.name).length));
      nodes.forEach((node) => (node.style.height = `${390 + 20 * Math.ceil(entries / 2)}px`));
      main.append(element("div", { className: "figures" }, ...nodes));
      plots.push(...nodes.map((node, i) => [node, block.figures[i]]));
    }
  }
  plots.forEach(([node, figure]) => draw(node, figure));
}

function showSamples() {
  const list = element("div");
  const filter = () => {
    const words = search.toLowerCase().split(/\s+/);
    const matches = (row) => words.every((word) => row.some((value) => typeof value === "string" && value.toLowerCase().includes(word)));
    const rows = index.samples.filter(matches);
    list.replaceChildren(element("p", {}, `${shown(rows.length)} of ${shown(index.samples.length)} samples. ${index.omitted}`), table(index.columns, rows));
  };
  const box = element("input", { type: "search", placeholder: "Search by name, source, kind of curve or model", ariaLabel: "Search", value: search });
  box.oninput = () => {
    search = box.value;
    filter();
  };
  main.append(element("h1", {}, "Samples"), box, list);
  filter();
}

function route() {
  const [page, key] = location.hash.slice(1).split("/").map(decodeURIComponent);
  main.querySelectorAll(".js-plotly-plot").forEach((node) => Plotly.purge(node));
  main.replaceChildren();
  document.querySelectorAll("nav a").forEach((link) => link.classList.toggle("current", link.hash.startsWith(`#${page || "overview"}`)));
  if (page === "samples") showSamples();
  else if (page === "sample" && index.samples[key]) {
    const [source, name] = index.samples[key];
    main.append(element("h1", {}, name, element("small", {}, source)));
    show(read(`page-${key}`) ?? [{ text: index.omitted }]);
  } else if (page === "correlation" && Object.hasOwn(index.correlations, key)) {
    main.append(element("h1", {}, key));
    show(index.correlations[key]);
  } else show(page === "correlations" ? index.comparison : index.overview);
  scrollTo(0, 0);
}

addEventListener("hashchange", route);
route();

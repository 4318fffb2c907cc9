// Moves between the pages, filters the samples and lists them. The pages themselves come as finished HTML.

const index = JSON.parse(document.getElementById("index").textContent);
const main = document.querySelector("main");
const FILTERS = { source: "Source", location: "Location", stratum: "Stratum" };
const LIST_COLUMNS = {
  sample: "Sample",
  source: "Source",
  location: "Location",
  depth: "Depth (m)",
  stratum: "Stratum",
  group: "Class",
  initial_water_content: "Water content (%)",
  liquid_limit: "Liquid limit (%)",
  clay: "Clay (%)",
  tests: "Tests",
};
const TITLE = document.title;
const LIST_ROWS = 200;
const collator = new Intl.Collator("en", { numeric: true });

const columnNames = Object.keys(index.samples);
const allSamples = index.samples.id.map((_, i) => {
  const sample = {};
  for (const name of columnNames) sample[name] = index.samples[name][i];
  return sample;
});
const sampleById = new Map(allSamples.map((sample) => [sample.id, sample]));
const foreground = allSamples.filter((sample) => sample.foreground);
const chosen = { source: "", location: "", stratum: "", search: "" };
const loaded = new Promise((resolve) => addEventListener("DOMContentLoaded", resolve));
let panels = [];
let pageWidth;

function passes(sample, filters = Object.keys(FILTERS)) {
  return filters.every((name) => !chosen[name] || sample[name] === chosen[name]);
}

/** A point of the plan stands for all the samples of its location. */
function openPoint(id, figure) {
  if (!sampleById.has(id)) return;
  const { source, location: place } = sampleById.get(id);
  const together = allSamples.filter((sample) => sample.source === source && sample.location === place);
  if (figure.shape === "plan" && place && together.length > 1) {
    Object.assign(chosen, { source, location: place, search: "" });
    location.hash = "samples";
  } else location.hash = `sample/${id}`;
}

/** Give each <figure> of the page its panel. Only the ground's are `filtered`. */
function addPanels(filtered) {
  const samples = {
    passes: (id) => !filtered || passes(sampleById.get(id)),
    nameOf: (id) => sampleById.get(id)?.sample ?? "retracted",
    deepest: () => Math.max(0, extent(foreground.filter((sample) => passes(sample)).map((sample) => sample.depth))[1]),
    open: openPoint,
  };
  panels = Array.from(main.querySelectorAll("figure"), (node) => new Panel(node, samples));
}

/** All are measured before any is drawn, so that the browser lays out the page once. */
function drawPanels() {
  const sizes = panels.map((panel) => panel.size());
  panels.forEach((panel, i) => panel.draw(sizes[i]));
}

function filterPanels() {
  panels.forEach((panel) => panel.filter());
  drawPanels();
}

/** A list for each filter that has a choice to offer among `samples`. Each narrows the choices of those after it. */
function filterBar(samples, onChange) {
  const bar = element("div", { className: "filters" });
  const names = Object.keys(FILTERS);
  const valuesOf = (name, among) => [...new Set(among.map((sample) => sample[name]))].filter(Boolean).sort(collator.compare);
  const lists = {};
  for (const name of names.filter((name) => samples.some((sample) => sample[name] !== samples[0][name]))) {
    lists[name] = element("select", { name });
    lists[name].onchange = () => {
      chosen[name] = lists[name].value;
      offer();
      onChange();
    };
    bar.append(element("label", {}, `${FILTERS[name]} `, lists[name]));
  }
  function offer() {
    names.forEach((name, i) => {
      const values = valuesOf(name, samples.filter((sample) => passes(sample, names.slice(0, i))));
      if (!lists[name] || !values.includes(chosen[name])) chosen[name] = "";
      lists[name]?.replaceChildren(new Option("All", ""), ...values.map((value) => new Option(value, value, false, value === chosen[name])));
    });
  }
  offer();
  return bar;
}

function countOf(shown, samples) {
  return `${plainNumber(shown.length)} of ${plainNumber(samples.length)} samples`;
}

function showGround() {
  const count = element("output");
  const update = () => {
    const shown = foreground.filter((sample) => passes(sample));
    count.value = shown.length < foreground.length ? countOf(shown, foreground) : "";
    filterPanels();
  };
  const bar = filterBar(foreground, update);
  bar.append(count, element("small", {}, "Click a point or a curve to open its sample."));
  main.querySelector(".figures")?.before(bar);
  update();
}

function sampleTable(samples) {
  const names = Object.keys(LIST_COLUMNS).filter((name) => name === "sample" || samples.some((sample) => sample[name] !== null));
  const isNumber = (name) => samples.some((sample) => typeof sample[name] === "number");
  const classes = Object.fromEntries(names.map((name) => [name, isNumber(name) ? `${name} number` : name]));
  const cell = (sample, name) => {
    const content = name === "sample" ? element("a", { href: `#sample/${sample.id}` }, sample.sample) : (sample[name] ?? "");
    const property = name === "location" ? "location_id" : name;
    const basis = ["edited", "assumed"].find((list) => sample[list].split(",").includes(property));
    return element("td", { className: classes[name] }, basis ? element("em", {}, `${basis} ${content}`) : content);
  };
  const body = element("tbody");
  const showMore = element("button", { onclick: () => fill(body.rows.length + 5 * LIST_ROWS) }, "Show more");
  const more = element("p", { id: "more" });
  function fill(count) {
    body.replaceChildren(...samples.slice(0, count).map((sample) => element("tr", {}, ...names.map((name) => cell(sample, name)))));
    more.replaceChildren(`These are the first ${plainNumber(count)}. `, showMore);
    more.hidden = count >= samples.length;
  }
  const heads = names.map((name) => {
    const head = element("th", { className: classes[name], title: "Sort", tabIndex: 0 }, LIST_COLUMNS[name]);
    const compare = isNumber(name) ? (a, b) => a - b : collator.compare;
    head.onkeydown = (event) => event.key === "Enter" && head.click();
    head.onclick = () => {
      const sign = head.ariaSort === "ascending" ? -1 : 1;
      heads.forEach((other) => other.removeAttribute("aria-sort"));
      head.ariaSort = sign > 0 ? "ascending" : "descending";
      const emptyLast = (a, b) => (a[name] === null) - (b[name] === null);
      samples.sort((a, b) => emptyLast(a, b) || sign * compare(a[name], b[name]));
      fill(LIST_ROWS);
    };
    return head;
  });
  fill(LIST_ROWS);
  return element("div", { className: "scroll" }, element("table", {}, element("thead", {}, element("tr", {}, ...heads)), body), more);
}

function showSamples() {
  const list = element("div", { id: "sample-list" });
  const count = element("output");
  const update = () => {
    const words = chosen.search.toLowerCase().split(/\s+/);
    const textOf = (sample) => Object.keys(LIST_COLUMNS).map((name) => sample[name]).filter((value) => typeof value === "string").join(" ").toLowerCase();
    const shown = allSamples.filter((sample) => passes(sample) && words.every((word) => textOf(sample).includes(word)));
    count.value = countOf(shown, allSamples);
    list.replaceChildren(sampleTable(shown));
  };
  const box = element("input", { type: "search", placeholder: "Search by name, place, class or test", ariaLabel: "Search", value: chosen.search });
  box.oninput = () => {
    chosen.search = box.value;
    update();
  };
  const bar = filterBar(allSamples, update);
  bar.prepend(box);
  bar.append(count);
  main.append(bar, list);
  update();
}

/** A table that is wider than the screen becomes a card for each row, in which each cell has its heading. */
function stackWideTables() {
  for (const holder of main.querySelectorAll(":not(#sample-list) > .scroll")) {
    holder.classList.remove("stacked");
    if (holder.scrollWidth <= holder.clientWidth) continue;
    const headings = Array.from(holder.querySelectorAll("th"), (heading) => heading.textContent);
    for (const cell of holder.querySelectorAll("td")) cell.dataset.heading = headings[cell.cellIndex];
    holder.classList.add("stacked");
  }
}

/** The pages of a packet, by name: see `Packet` in page.py. */
async function unpack(name) {
  await loaded;
  const text = document.getElementById(`packet-${name}`)?.textContent;
  if (!text) return {};
  const bytes = Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"))).json();
}

function view(name) {
  return document.getElementById(`view-${name}`)?.innerHTML;
}

async function htmlOf(page, key) {
  if (page === "sample" && sampleById.has(Number(key))) {
    return (await unpack(sampleById.get(Number(key)).packet))[key] ?? view("omitted");
  }
  if (page === "correlation") return (await unpack(`correlation-${key}`))[key] ?? view("correlations");
  return view(page);
}

async function route() {
  const { hash } = location;
  let [page, key] = hash.slice(1).split("/");
  main.ariaBusy = true;
  let html = await htmlOf(page, key);
  if (hash !== location.hash) return;
  if (html === undefined) [page, html] = ["ground", view("ground")];

  main.innerHTML = html; // escaped when the report was written
  if (page === "sample" && !main.querySelector("h1")) main.prepend(element("h1", {}, sampleById.get(Number(key)).sample));
  for (const link of document.querySelectorAll("nav a")) link.classList.toggle("current", link.hash.startsWith(`#${page}`));
  document.title = `${main.querySelector("h1").firstChild.textContent.trim()} · ${TITLE}`;
  stackWideTables();
  addPanels(page === "ground");
  if (page === "samples") showSamples();
  if (page === "ground") showGround();
  else filterPanels();
  pageWidth = main.clientWidth;
  // Going back returns to the place that was left. A link leads to the top.
  scrollTo(0, history.state?.top ?? 0);
  main.ariaBusy = false;
}

/** A phone also resizes its window as it scrolls, but only in height. */
function onResize() {
  if (main.clientWidth === pageWidth || matchMedia("print").matches) return;
  pageWidth = main.clientWidth;
  stackWideTables();
  drawPanels();
}

addEventListener("beforeprint", () => panels.forEach((panel) => panel.drawForPaper()));
addEventListener("afterprint", drawPanels);
addEventListener("resize", onResize);
addEventListener("toggle", stackWideTables, true);
addEventListener("click", () => history.replaceState({ top: scrollY }, ""), true);
history.scrollRestoration = "manual";
addEventListener("hashchange", route);
route();

// Moves between the pages, and brings each to life. The pages themselves come as finished HTML.

const TITLE = document.title;
const FILTERED_PAGES = ["ground", "attention", "samples"];
const loaded = new Promise((resolve) => addEventListener("DOMContentLoaded", resolve));
let panels = [];
let pageWidth;

/** A point of the plan stands for all the samples of its location. */
function openPoint(id, figure) {
  if (!sampleById.has(id)) return;
  const { source, location: place } = sampleById.get(id);
  const together = allSamples.filter((sample) => sample.source === source && sample.location === place);
  if (figure.shape === "plan" && place && together.length > 1) location.hash = addressOf("#samples", { ...chosen, source, location: place });
  else location.hash = `sample/${id}`;
}

/** What the page is of, for a chart that leaves it. */
function subjectOfPage() {
  const [title, subtitle] = [main.querySelector("h1").firstChild, main.querySelector("h1 small")].map((node) => node?.textContent.trim());
  return location.hash.startsWith("#sample/") ? `${title} (${subtitle})` : title;
}

/** Give each <figure> of the page its panel. Only the ground's are `filtered`. */
function addPanels(filtered) {
  const samples = {
    passes: (id) => !filtered || passes(sampleById.get(id)),
    nameOf: (id) => sampleById.get(id)?.sample ?? "retracted",
    deepest: () => filtered && Math.max(0, extent(foreground.filter((sample) => passes(sample)).map((sample) => sample.depth))[1]),
    open: openPoint,
    subject: subjectOfPage,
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

/** The links to the other pages carry the filters, and that to Attention counts what passes them. */
function updateLinks() {
  for (const link of document.querySelectorAll("nav a")) {
    const place = link.hash.split("?")[0];
    if (FILTERED_PAGES.includes(place.slice(1))) link.hash = addressOf(place, chosen);
  }
  const badge = document.querySelector("nav span");
  const items = document.getElementById("view-attention").content.querySelectorAll("ol[data-most] > li");
  const count = Object.values(chosen).some(Boolean) ? [...items].filter(itemPasses).length : Number(badge.dataset.all);
  badge.textContent = count ? ` (${plainNumber(count)})` : "";
  document.title = `${main.querySelector("h1").firstChild.textContent.trim()} · ${TITLE}`;
}

/** Such as `24 samples from 4 locations, 0.5 to 12 m deep.` */
function extentOf(samples) {
  const holes = new Set(samples.filter((sample) => sample.location).map((sample) => JSON.stringify([sample.source, sample.location])));
  const [top, base] = extent(samples.map((sample) => sample.depth));
  return `${countOf(samples.length)}${holes.size ? ` from ${countOf(holes.size, "location")}` : ""}${top < base ? `, ${top} to ${base} m deep` : ""}.`;
}

function showGround() {
  const count = element("output");
  const [title, subtitle] = [main.querySelector("h1").firstChild, main.querySelector("h1 small")];
  const whole = [title.textContent, subtitle.textContent];
  const update = () => {
    const shown = foreground.filter((sample) => passes(sample));
    const sources = [...new Set(shown.map((sample) => sample.source))];
    const name = sources.length > 3 ? countOf(sources.length, "source") : new Intl.ListFormat("en-GB").format(sources);
    const isFiltered = shown.length < foreground.length;
    [title.textContent, subtitle.textContent] = isFiltered ? [`The ground of ${[name, ...narrowing()].join(", ")} `, extentOf(shown)] : whole;
    count.value = isFiltered ? tally(shown, foreground) : "";
    filterAdvice();
    updateLinks();
    filterPanels();
  };
  const bar = filterBar(foreground, () => {
    panels.forEach((panel) => panel.forgetZoom());
    update();
  });
  bar.append(count, element("small", {}, "Click a point or a curve to open its sample."));
  main.querySelector("h1").after(bar);
  update();
}

function showAttention() {
  const update = () => {
    filterAdvice();
    updateLinks();
  };
  if (main.querySelector("ol[data-most]")) main.querySelector("h1").after(filterBar(foreground, update));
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
  if (page === "strata" && key) return (await unpack(`strata-${key}`))[key];
  if (page === "location" && key) return (await unpack(`location-${key.split(".")[0]}`))[key];
  return view(page);
}

async function route() {
  const { hash } = location;
  let [page, key] = hash.slice(1).split("?")[0].split("/");
  main.ariaBusy = true;
  let html = await htmlOf(page, key);
  if (hash !== location.hash) return;
  if (html === undefined) [page, html] = ["ground", view("ground")];

  main.innerHTML = html; // escaped when the report was written
  if (page === "sample" && !main.querySelector("h1")) main.prepend(element("h1", {}, sampleById.get(Number(key)).sample));
  for (const link of document.querySelectorAll("nav a")) link.classList.toggle("current", link.hash.startsWith(`#${page}`));
  if (FILTERED_PAGES.includes(page)) for (const name in chosen) chosen[name] = settings().get(name) ?? "";
  updateLinks();
  stackWideTables();
  addPanels(page === "ground");
  if (page === "samples") showSamples();
  if (page === "attention") showAttention();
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

/** What was folded away had no width. */
function onToggle(event) {
  stackWideTables();
  if (event.target.querySelector("figure")) drawPanels();
}

addEventListener("beforeprint", () => panels.forEach((panel) => panel.drawForPaper()));
addEventListener("afterprint", drawPanels);
addEventListener("resize", onResize);
addEventListener("toggle", onToggle, true);
addEventListener("click", () => history.replaceState({ top: scrollY }, ""), true);
addEventListener("pagehide", () => history.replaceState({ top: scrollY }, ""));
history.scrollRestoration = "manual";
addEventListener("hashchange", route);
route();

// The list of samples, with its search and its sorting.

const LIST_COLUMNS = {
  sample: "Sample",
  source: "Source",
  location: "Location",
  depth: "Depth (m)",
  stratum: "Stratum",
  description: "Description",
  bs5930: "Class (BS 5930)",
  uscs: "Class (USCS)",
  texture: "Texture (USDA)",
  initial_water_content: "Water content (%)",
  liquid_limit: "Liquid limit (%)",
  clay: "Clay (%)",
  tests: "Tests",
};
const LIST_ROWS = 200;
const CLASS_SYMBOL = /^[cm][lihve]$/;

/** A word is found at the start of a word, and the symbol of a class only as a whole: CL is not in CLAY. */
function searchFor(words) {
  const patterns = words.toLowerCase().split(/\s+/).map((word) => {
    const escaped = word.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
    return new RegExp(`${/^[a-z]/.test(word) ? "(?<![a-z])" : ""}${escaped}${CLASS_SYMBOL.test(word) ? "(?![a-z])" : ""}`);
  });
  return (sample) => {
    sample.text ??= Object.keys(LIST_COLUMNS).map((name) => sample[name]).filter((value) => typeof value === "string").join(" ").toLowerCase();
    return patterns.every((pattern) => pattern.test(sample.text));
  };
}

/** The address says by which column it is sorted (`sort`, and `down`) and how many `rows` are shown. */
function sampleTable(samples) {
  const names = Object.keys(LIST_COLUMNS).filter((name) => name === "sample" || samples.some((sample) => sample[name] !== null));
  const isNumber = (name) => samples.some((sample) => typeof sample[name] === "number");
  const classes = Object.fromEntries(names.map((name) => [name, isNumber(name) ? `${name} number` : name]));
  const cell = (sample, name) => {
    const content = name === "sample" ? element("a", { href: `#sample/${sample.id}` }, sample.sample) : (sample[name] ?? "");
    const property = { location: "location_id", description: "soil_description" }[name] ?? name;
    const basis = ["edited", "assumed"].find((list) => sample[list].split(",").includes(property));
    const node = element("td", { className: classes[name] }, basis ? element("em", {}, `${basis} ${content}`) : content);
    if (name === "description") node.title = content;
    return node;
  };
  const change = (values) => {
    remember(values);
    fill();
  };
  const heads = names.map((name) => {
    const head = element("th", { className: classes[name], title: "Sort", tabIndex: 0 }, LIST_COLUMNS[name]);
    head.onkeydown = (event) => event.key === "Enter" && head.click();
    head.onclick = () => change({ sort: name, down: head.ariaSort === "ascending" ? 1 : "", rows: "" });
    return head;
  });
  const body = element("tbody");
  const showMore = element("button", { onclick: () => change({ rows: body.rows.length + 5 * LIST_ROWS }) }, "Show more");
  const more = element("p", { id: "more" });
  function fill() {
    const [name, sign, count] = [settings().get("sort"), settings().has("down") ? -1 : 1, Number(settings().get("rows")) || LIST_ROWS];
    heads.forEach((head) => head.removeAttribute("aria-sort"));
    const sorted = [...samples];
    if (names.includes(name)) {
      heads[names.indexOf(name)].ariaSort = sign > 0 ? "ascending" : "descending";
      const compare = isNumber(name) ? (a, b) => a - b : collator.compare;
      const emptyLast = (a, b) => (a[name] === null) - (b[name] === null);
      sorted.sort((a, b) => emptyLast(a, b) || sign * compare(a[name], b[name]));
    }
    body.replaceChildren(...sorted.slice(0, count).map((sample) => element("tr", {}, ...names.map((name) => cell(sample, name)))));
    more.replaceChildren(`These are the first ${plainNumber(count)}. `, showMore);
    more.hidden = count >= samples.length;
  }
  fill();
  return element("div", { className: "scroll" }, element("table", {}, element("thead", {}, element("tr", {}, ...heads)), body), more);
}

function showSamples() {
  const list = element("div", { id: "sample-list" });
  const count = element("output");
  const box = element("input", { type: "search", placeholder: "Search by name, class or description", ariaLabel: "Search" });
  box.value = settings().get("search") ?? "";
  const update = () => {
    const shown = allSamples.filter((sample) => passes(sample)).filter(searchFor(box.value));
    count.value = tally(shown, allSamples);
    list.replaceChildren(sampleTable(shown));
    updateLinks();
  };
  box.oninput = () => {
    remember({ search: box.value });
    update();
  };
  const bar = filterBar(allSamples, update);
  bar.prepend(box);
  bar.append(count);
  main.append(bar, list);
  update();
}

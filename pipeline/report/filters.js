// The samples, the filters on them, and the address, which holds all that the reader has chosen on a page.

const index = JSON.parse(document.getElementById("index").textContent);
const main = document.querySelector("main");
const FILTERS = { source: "Source", location: "Location", stratum: "Stratum" };
/** Chooses the samples that have no location, or no stratum. */
const NONE = "(none)";
const collator = new Intl.Collator("en", { numeric: true });

const columnNames = Object.keys(index.samples);
const allSamples = index.samples.id.map((_, i) => {
  const sample = {};
  for (const name of columnNames) sample[name] = index.samples[name][i];
  return sample;
});
const sampleById = new Map(allSamples.map((sample) => [sample.id, sample]));
const foreground = allSamples.filter((sample) => sample.foreground);
/** The filters go with the reader from page to page. */
const chosen = { source: "", location: "", stratum: "" };

function passes(sample, filters = Object.keys(FILTERS)) {
  return filters.every((name) => !chosen[name] || (sample[name] || NONE) === chosen[name]);
}

/** What follows the ? in an address such as #samples?source=A&sort=depth. */
function settings() {
  return new URLSearchParams(location.hash.split("?")[1]);
}

function addressOf(place, values) {
  const query = String(new URLSearchParams(Object.entries(values).filter(([, value]) => value)));
  return query ? `${place}?${query}` : place;
}

/** Put these in the address, so that Back, a reload and a copied link give the same view. An empty one is removed. */
function remember(values) {
  history.replaceState(history.state, "", addressOf(location.hash.split("?")[0] || "#ground", { ...Object.fromEntries(settings()), ...values }));
}

/** Such as `BH1, TILL`, without the source. */
function narrowing() {
  return ["location", "stratum"].filter((name) => chosen[name]).map((name) => (chosen[name] === NONE ? `no ${name}` : chosen[name]));
}

/** Locations of one name in several sources are different holes, so choosing one chooses its source too. */
function optionsFor(name, samples) {
  const sources = new Map();
  for (const sample of samples.filter((sample) => sample[name])) sources.set(sample[name], (sources.get(sample[name]) ?? new Set()).add(sample.source));
  const options = [...sources.keys()].sort(collator.compare).flatMap((value) => {
    if (name !== "location" || sources.get(value).size === 1) return [new Option(value, value)];
    return [...sources.get(value)].sort(collator.compare).map((source) => Object.assign(new Option(`${value} (${source})`, value), { source }));
  });
  const lacking = samples.filter((sample) => !sample[name]).length;
  return [new Option("All", ""), ...options, ...(lacking ? [new Option(`None (${countOf(lacking)})`, NONE)] : [])];
}

/** A list for each filter that has a choice to offer among `samples`. Each narrows the choices of those after it. */
function filterBar(samples, onChange) {
  const bar = element("div", { className: "filters" });
  const names = Object.keys(FILTERS);
  const lists = {};
  for (const name of names.filter((name) => samples.some((sample) => sample[name] !== samples[0][name]))) {
    lists[name] = element("select", { name });
    lists[name].onchange = () => {
      chosen[name] = lists[name].value;
      chosen.source = lists[name].selectedOptions[0].source ?? chosen.source;
      offer();
      onChange();
    };
    bar.append(element("label", {}, `${FILTERS[name]} `, lists[name]));
  }
  function offer() {
    names.forEach((name, i) => {
      const options = lists[name] ? optionsFor(name, samples.filter((sample) => passes(sample, names.slice(0, i)))) : [];
      if (!options.some((option) => option.value === chosen[name] && !option.source)) chosen[name] = "";
      lists[name]?.replaceChildren(...options);
      if (lists[name]) lists[name].value = chosen[name];
    });
    remember(chosen);
  }
  offer();
  return bar;
}

function countOf(count, noun = "sample") {
  return `${plainNumber(count)} ${noun}${count === 1 ? "" : "s"}`;
}

/** A filter by stratum leaves out the samples that have none, which may be of that very stratum. */
function tally(shown, samples) {
  const unknown = chosen.stratum && chosen.stratum !== NONE ? samples.filter((sample) => !sample.stratum && passes(sample, ["source", "location"])) : [];
  return `${plainNumber(shown.length)} of ${countOf(samples.length)}${unknown.length ? `; ${plainNumber(unknown.length)} more with no stratum` : ""}`;
}

/** An item that is about no one sample goes by its source, and one of no known source always passes. */
function itemPasses(item) {
  const sample = sampleById.get(Number(item.querySelector("a[href^='#sample/']")?.getAttribute("href").split("/")[1]));
  return sample ? passes(sample) : !chosen.source || !item.dataset.source || item.dataset.source === chosen.source;
}

/** Show the first items of each list that pass the filters, and a button for the rest. */
function filterAdvice() {
  for (const text of main.querySelectorAll("p[data-source]")) text.hidden = !itemPasses(text);
  for (const list of main.querySelectorAll("ol[data-most]")) {
    const passing = [...list.children].filter(itemPasses);
    const shown = new Set(passing.slice(0, Number(list.dataset.most)));
    for (const item of list.children) item.hidden = !shown.has(item);
    if (!list.nextElementSibling?.matches(".rest")) list.after(element("p", { className: "rest" }));
    const showAll = () => {
      list.dataset.most = list.children.length;
      filterAdvice();
    };
    const rest = shown.size < passing.length ? [`${plainNumber(passing.length - shown.size)} more. `, element("button", { onclick: showAll }, "Show all")] : [];
    list.nextElementSibling.replaceChildren(...(passing.length ? rest : ["None for the samples that you have chosen."]));
  }
}

// A <figure> on the page: what it shows, its legend, and what the pointer does on it.
// Titles and legends are HTML, so that they wrap on a phone and on paper.

const ON_PAPER = { chart: [440, 330], plan: [440, 330], profile: [290, 400], diagram: [440, 390], versions: [290, 220] };
const LEAST_WIDTH = 200;
/** How near to a point the pointer must come, in pixels. */
const REACH = 16;

/** Text from users' files only ever enters an element as a text node. */
function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

/** From a point to the line between two others. */
function distanceTo(point, from, to) {
  const [dx, dy] = [to.x - from.x, to.y - from.y];
  const share = Math.max(0, Math.min(((point.x - from.x) * dx + (point.y - from.y) * dy) / (dx * dx + dy * dy) || 0, 1));
  return Math.hypot(from.x + share * dx - point.x, from.y + share * dy - point.y);
}

class Panel {
  /**
   * `samples` says whether a sample passes the filters (`passes`), what it is called (`nameOf`), and how deep they go
   * (`deepest`). `samples.open` takes a click, and `samples.subject` says what the page is of.
   */
  constructor(node, samples) {
    const figure = JSON.parse(node.querySelector("script").textContent);
    figure.series.forEach((series, i, all) => {
      series.x ??= all[i - 1].x;
      for (const name of ["x", "y", "top"]) series[name] &&= series[name].map((value) => value ?? NaN);
      // A lower bound points the way in which the true value lies.
      if (series.style === "bound" && figure.shape === "profile") series.style = "rightBound";
    });
    Object.assign(this, { node, figure, samples, plot: element("div", { className: "plot" }), legend: element("div", { className: "legend" }) });
    this.tip = element("div", { className: "tip", hidden: true });
    this.zoomOut = element("button", { hidden: true, onclick: () => this.zoomTo(null) }, "Zoom out");
    const save = element("button", { className: "save", onclick: () => this.save() }, "Save");
    const tools = element("div", { className: "tools" }, this.zoomOut, save);
    node.replaceChildren(element("figcaption", {}, figure.title), this.plot, this.legend, tools);
    this.recall();
    this.listen();
  }

  /** Take from the address how the reader has zoomed, and which series they have shown or hidden. */
  recall() {
    const numbers = (setting) => settings().get(`${setting}.${this.figure.name}`)?.split("_").map(Number) ?? [];
    const [left, right, low, high] = numbers("zoom");
    const fits = (from, to, logarithmic) => Number.isFinite(from + to) && from < to && (from > 0 || !logarithmic);
    this.zoom = fits(left, right, this.figure.log_x) && fits(low, high, this.figure.log_y) ? { x: [left, right], y: [low, high] } : null;
    this.toggled = new Set(numbers("toggle"));
    this.figure.series.forEach((series, i) => (series.hidden = Boolean(series.hidden) !== this.toggled.has(i)));
  }

  forgetZoom() {
    if (this.zoom) remember({ [`zoom.${this.figure.name}`]: "" });
    this.zoom = null;
  }

  /** Keep the points that pass the filters, and hide the figure if that leaves none of its samples. */
  filter() {
    const { series } = this.figure;
    for (const one of series) one.kept = [...one.x.keys()].filter((i) => !one.samples || this.samples.passes(one.samples[i]));
    const ofSamples = series.filter((one) => one.samples);
    this.node.hidden = ofSamples.length > 0 && ofSamples.every((one) => !one.kept.length);
    this.legend.replaceChildren(...series.filter((one) => one.name && one.kept.length).map((one) => this.legendEntry(one)));
  }

  legendEntry(series) {
    const entry = element("button", { title: "Show or hide", ariaPressed: !series.hidden }, keyOf(series), series.name);
    entry.onclick = () => {
      series.hidden = !series.hidden;
      entry.ariaPressed = !series.hidden;
      const number = this.figure.series.indexOf(series);
      if (!this.toggled.delete(number)) this.toggled.add(number);
      remember({ [`toggle.${this.figure.name}`]: [...this.toggled].join("_") });
      this.draw();
    };
    return entry;
  }

  rangeOf(name, shown) {
    const { figure } = this;
    const [given, logarithmic] = [figure[`${name}_range`], figure[`log_${name}`]];
    const valuesOf = (among) => among.flatMap((series) => series.kept.map((i) => series[name][i]));
    if (figure.shape === "profile" && name === "y") return [given[0], 1.05 * this.samples.deepest() || given[1]];
    if (figure.shape === "plan") {
      const [low, high] = extent(valuesOf(shown));
      const margin = 0.08 * (high - low) || (figure.x_label.endsWith("(m)") ? 10 : 1e-4);
      return low <= high ? [low - margin, high + margin] : [0, 1];
    }
    const bandsOf = (series) => (name === "y" ? [series.top ?? []] : (series.x_band ?? [])).flatMap((ends) => series.kept.map((i) => ends[i]));
    const withBands = (among) => [...valuesOf(among), ...among.flatMap(bandsOf)].filter(Number.isFinite);
    if (!given) return rangeAround(withBands(shown), logarithmic);
    if (logarithmic || figure.texts) return given;
    // A filter may leave only samples that huddle at the start of the axis.
    const [low, high] = given;
    const [, highest] = extent(withBands(shown.filter((series) => series.samples)));
    return highest > low && highest - low < (high - low) / 4 ? [low, highest + (highest - low) / 2] : given;
  }

  size() {
    return [Math.max(this.plot.clientWidth, LEAST_WIDTH), this.plot.clientHeight];
  }

  draw(size = this.size()) {
    if (this.node.hidden) return;
    const shown = this.figure.series.filter((series) => !series.hidden);
    this.chart = new Chart(this.figure, shown, this.zoom ?? { x: this.rangeOf("x", shown), y: this.rangeOf("y", shown) }, size);
    this.plot.replaceChildren(this.chart.drawing(), this.tip);
    this.tip.hidden = true;
    this.zoomOut.hidden = !this.zoom;
  }

  drawForPaper() {
    this.draw(ON_PAPER[this.figure.shape]);
  }

  zoomTo(ranges) {
    this.zoom = ranges;
    remember({ [`zoom.${this.figure.name}`]: ranges && [...ranges.x, ...ranges.y].map((end) => Number(end.toPrecision(10))).join("_") });
    this.draw();
  }

  /** The series and the point nearest to a place. A sample's curve is also found between its points. */
  nearest(place) {
    let found = { distance: REACH };
    for (const series of this.chart.series) {
      const isScenery = series.colour === FAINT || series.style === "band" || (!series.samples && this.figure.series.some((one) => one.samples));
      const isCurve = series.samples && series.style in LINES;
      if (isScenery) continue;
      series.points.forEach((point, n) => {
        const before = isCurve && point.joined ? series.points[n - 1] : point;
        const distance = distanceTo(place, before, point);
        if (distance > found.distance) return;
        const nearer = distanceTo(place, before, before) < distanceTo(place, point, point) ? before : point;
        if (this.chart.holds(nearer)) found = { distance, series, point: nearer };
      });
    }
    return found;
  }

  /** The series is named, so that a predicted value is not taken for a measured one. */
  describe(series, { i }) {
    const { shape } = this.figure;
    const name = series.labels?.[i] ?? (series.samples ? this.samples.nameOf(series.samples[i]) : "");
    const predicted = series.style === "predicted" && (shape === "profile" ? "x" : "y");
    const valueOn = (axis) => (axis === predicted ? `about ${numberText(series[axis][i], 2)}` : numberText(series[axis][i], shape === "plan" ? 7 : 4));
    const values = shape === "diagram" ? [] : ["x", "y"].map((axis) => `${this.figure[`${axis}_label`]}: ${valueOn(axis)}`);
    if (series.x_band?.every((ends) => ends[i] !== null)) values.splice(1, 0, `Band: ${series.x_band.map((ends) => numberText(ends[i], 2)).join(" to ")}`);
    return [element("strong", {}, name), ...[series.name, ...values].map((text) => element("div", {}, text))];
  }

  showTip(place) {
    const { series, point } = this.nearest(place);
    this.tip.hidden = !series;
    this.plot.style.cursor = series?.samples ? "pointer" : "";
    if (!series) return;
    this.tip.replaceChildren(...this.describe(series, point));
    const left = Math.max(0, Math.min(point.x - this.tip.offsetWidth / 2, this.chart.width - this.tip.offsetWidth));
    const top = point.y > this.tip.offsetHeight + 10 ? point.y - this.tip.offsetHeight - 10 : point.y + 12;
    Object.assign(this.tip.style, { left: `${left}px`, top: `${top}px` });
  }

  /** A drag along one axis leaves the other as it is. */
  zoomBetween(from, to) {
    const range = (name) => {
      const axis = this.chart[name];
      const [low, high] = extent([axis.value(from[name]), axis.value(to[name])]);
      return Math.abs(from[name] - to[name]) > REACH && high - low > 1e-8 * Math.abs(high) ? [low, high] : [axis.low, axis.high];
    };
    this.zoomTo({ x: range("x"), y: range("y") });
  }

  /** A mouse drags to zoom, but a finger to scroll the page. */
  listen() {
    const { plot } = this;
    const frame = svg("path", { fill: "#0072b2", "fill-opacity": 0.1, stroke: "#0072b2" });
    const placeOf = (event) => ({ x: event.clientX - plot.getBoundingClientRect().left, y: event.clientY - plot.getBoundingClientRect().top });
    let start = null;
    const isDrag = (place) => start && distanceTo(place, start, start) > REACH;
    plot.onpointerdown = (event) => {
      start = event.pointerType === "mouse" && event.button === 0 ? placeOf(event) : null;
      if (start) plot.setPointerCapture(event.pointerId);
    };
    plot.onpointermove = (event) => {
      const place = placeOf(event);
      if (!isDrag(place)) return this.showTip(place);
      this.tip.hidden = true;
      frame.setAttribute("d", `M${start.x} ${start.y}H${place.x}V${place.y}H${start.x}z`);
      plot.firstChild.append(frame);
    };
    plot.onpointerleave = () => (this.tip.hidden = true);
    plot.onclick = (event) => {
      const place = placeOf(event);
      const { series, point } = this.nearest(place);
      if (isDrag(place)) this.zoomBetween(start, place);
      else if (series?.samples) this.samples.open(series.samples[point.i], this.figure);
      else this.showTip(place);
      start = null;
      frame.remove();
    };
    plot.ondblclick = () => this.zoomTo(null);
  }

  /** As an SVG file that says what it is of, with its legend, without which a prediction could pass for a test. */
  save() {
    const { width, height } = this.chart;
    const titles = [this.samples.subject(), this.figure.title];
    const named = this.chart.series.filter((series) => series.name && series.kept.length);
    const rows = named.map((series, i) => svg("g", { transform: `translate(12 ${height + 48 + 18 * i})` }, keyOf(series), svg("text", { x: 24, y: 10 }, series.name)));
    const size = { width: Math.max(width, ...titles.map((text) => 24 + textWidth(text))), height: height + 54 + 18 * rows.length };
    const drawing = this.chart.drawing();
    for (const [name, value] of Object.entries({ y: 42, width, height })) drawing.setAttribute(name, value);
    const heading = titles.map((text, i) => svg("text", { x: 12, y: 16 + 18 * i, "font-weight": i ? 400 : 600 }, text));
    const file = svg("svg", { ...size, "font-family": "sans-serif", "font-size": FONT_SIZE }, svg("rect", { ...size, fill: "#fff" }), ...heading, drawing, ...rows);
    const href = `data:image/svg+xml,${encodeURIComponent(new XMLSerializer().serializeToString(file))}`;
    element("a", { href, download: `${titles[0].replace(/^The ground of | \(source .*/g, "").replace(/[^\p{L}\p{N}.-]+/gu, "_")}-${this.figure.name}.svg` }).click();
  }
}

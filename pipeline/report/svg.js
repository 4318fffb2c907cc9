// Draws a figure of figure.py as SVG. A series is one path, so that ten thousand points are quickly drawn.

const FAINT = "#d4d4d4";
const ring = (r) => `m${-r} 0a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0`;
/** Each marker's outline, from its middle, for a radius. */
const MARKERS = {
  points: ring,
  open: ring,
  square: (r) => `m${-r} ${-r}h${2 * r}v${2 * r}h${-2 * r}z`,
  bound: (r) => `m0 ${-r - 1}l${r + 1} ${2 * r + 1}h${-2 * r - 2}z`,
  rightBound: (r) => `m${r + 1} 0l${-2 * r - 1} ${r + 1}v${-2 * r - 2}z`,
  assumed: (r) => `m${-r} ${-r}l${2 * r} ${2 * r}m0 ${-2 * r}l${-2 * r} ${2 * r}`,
  predicted: (r) => `m0 ${-r - 1}l${r + 1} ${r + 1}l${-r - 1} ${r + 1}l${-r - 1} ${-r - 1}z`,
  from: (r) => `m${0.7 * r} ${-r}h${-0.7 * r}v${2 * r}h${0.7 * r}`,
  to: (r) => `m${-0.7 * r} ${-r}h${0.7 * r}v${2 * r}h${-0.7 * r}`,
};
const HOLLOW = ["open", "square", "assumed", "predicted", "from", "to"];
const LINES = {
  line: { "stroke-width": 2.2 },
  dashed: { "stroke-width": 1.4, "stroke-dasharray": "6 4" },
  dotted: { "stroke-width": 1.4, "stroke-dasharray": "2 3" },
  trace: { "stroke-width": 1 },
};
const MANY_POINTS = 400;
const MOST_PLACE_NAMES = 80;
const HALO = { stroke: "#fff", "stroke-width": 3, "stroke-linejoin": "round", "paint-order": "stroke" };

/** Text from users' files only ever enters an element as a text node. */
function svg(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

/** For a path. What lies far beyond the chart is brought nearer. */
function at(x, y) {
  const rounded = (pixel) => Math.round(10 * Math.max(-1e5, Math.min(pixel, 1e5))) / 10;
  return `${rounded(x)} ${rounded(y)}`;
}

/** Of points that would hide one another, one is drawn. */
function markers(style, colour, points, radius) {
  const outline = MARKERS[style](radius);
  const apart = points.length > MANY_POINTS ? new Map(points.map((point) => [(point.x >> 1) * 4096 + (point.y >> 1), point])).values() : points;
  const d = Array.from(apart, ({ x, y }) => `M${at(x, y)}${outline}`).join("");
  return svg("path", { class: style, d, ...(HOLLOW.includes(style) ? { fill: "none", stroke: colour } : { fill: colour }) });
}

/** It breaks at a point that is missing. */
function line(style, colour, points) {
  const steps = points.map(({ x, y, joined }) => `${joined ? "L" : "M"}${at(x, y)}`);
  return svg("path", { class: style, d: steps.join(""), fill: "none", stroke: colour, "stroke-linejoin": "round", ...LINES[style] });
}

function band(colour, corners) {
  return svg("path", { class: "band", d: corners.length ? `M${corners.join("L")}z` : "", fill: colour, "fill-opacity": 0.16 });
}

/** A series as its legend shows it. */
function keyOf({ style, colour }) {
  let sign;
  if (style === "band") sign = band(colour, ["0 0", "18 0", "18 12", "0 12"]);
  else if (style in LINES) sign = line(style, colour, [{ x: 0, y: 6 }, { x: 18, y: 6, joined: true }]);
  else sign = markers(style, colour, [{ x: 9, y: 6 }], 4);
  return svg("svg", { width: 18, height: 12, "aria-hidden": true }, sign);
}

/** One drawing of a figure's `series`, over the `ranges` of x and y, in a `size` in pixels. */
class Chart {
  constructor(figure, series, ranges, [width, height]) {
    Object.assign(this, { figure, width, height });
    this.box = figure.shape === "diagram" ? { left: 0, right: width, top: 4, bottom: height } : { left: 56, right: width - 14, top: 12, bottom: height - 44 };
    this.setAxes(ranges);
    if (figure.shape !== "diagram") {
      this.box.left = Math.max(48, 30 + Math.max(...this.y.ticks().map(({ label }) => textWidth(label))));
      this.setAxes(ranges);
    }
    this.series = series.map((one) => ({ ...one, points: this.pointsOf(one) }));
  }

  /** A plan or a diagram has one scale, so the axis with room to spare shows more. */
  setAxes({ x, y }) {
    const { box, figure } = this;
    if (figure.shape === "plan" || figure.shape === "diagram") {
      const [width, height] = [box.right - box.left, box.bottom - box.top];
      const perPixel = Math.max((x[1] - x[0]) / width, (y[1] - y[0]) / height);
      const widened = ([low, high], pixels) => [-1, 1].map((side) => (low + high + side * perPixel * pixels) / 2);
      [x, y] = [widened(x, width), widened(y, height)];
    }
    this.x = new Axis(x, [box.left, box.right], { logarithmic: figure.log_x, whole: figure.shape === "versions" });
    this.y = new Axis(y, figure.shape === "profile" ? [box.top, box.bottom] : [box.bottom, box.top], { logarithmic: figure.log_y, upright: true });
  }

  /** In pixels, each with its place `i` in the series, and whether it is `joined` to the one before. */
  pointsOf(series) {
    const points = [];
    for (const i of series.kept) {
      const [x, y] = [this.x.pixel(series.x[i]), this.y.pixel(series.y[i])];
      if (Number.isFinite(x + y)) points.push({ i, x, y, joined: points.at(-1)?.i === i - 1 });
    }
    return points;
  }

  holds({ x, y }) {
    return this.x.holds(x) && this.y.holds(y);
  }

  clipped(...children) {
    const { left, right, top, bottom } = this.box;
    const [width, height] = [right - left, bottom - top];
    return svg("svg", { x: left, y: top, width, height, viewBox: `${left} ${top} ${width} ${height}` }, ...children);
  }

  axes() {
    const { left, right, top, bottom } = this.box;
    const [across, up] = [this.x.ticks(), this.y.ticks()];
    const grid = [...across.map(({ pixel }) => `M${at(pixel, top)}V${bottom}`), ...up.map(({ pixel }) => `M${at(left, pixel)}H${right}`)];
    const frame = [
      `M${left} ${top}V${bottom}H${right}`,
      ...across.map(({ pixel }) => `M${at(pixel, bottom)}v5`),
      ...up.map(({ pixel }) => `M${at(left, pixel)}h-5`),
      ...this.x.minorTicks().map((pixel) => `M${at(pixel, bottom)}v3`),
      ...this.y.minorTicks().map((pixel) => `M${at(left, pixel)}h-3`),
    ];
    const fitted = (text, room) => Math.min(13, room / textWidth(text, 0.9));
    const { x_label = "", y_label = "" } = this.figure;
    return [
      svg("path", { d: grid.join(""), stroke: "#eee", "shape-rendering": "crispEdges" }),
      svg("path", { d: frame.join(""), stroke: "#444", fill: "none", "shape-rendering": "crispEdges" }),
      ...across.map(({ pixel, label }) => svg("text", { class: "x", x: Math.min(pixel, this.width - textWidth(label) / 2), y: bottom + 19 }, label)),
      ...up.map(({ pixel, label }) => svg("text", { class: "y", x: left - 8, y: pixel + 4, "text-anchor": "end" }, label)),
      svg("text", { x: (left + right) / 2, y: bottom + 38, "font-size": fitted(x_label, right - left + 28) }, x_label),
      svg("text", { transform: `translate(13 ${(top + bottom) / 2}) rotate(-90)`, "font-size": fitted(y_label, bottom - top + 24) }, y_label),
    ];
  }

  paths(series) {
    const { style, colour, points, kept } = series;
    if (style === "band") {
      const known = kept.filter((i) => !Number.isNaN(series.x[i] + series.y[i] + series.top[i]));
      const edge = (y) => known.map((i) => at(this.x.pixel(series.x[i]), this.y.pixel(y[i])));
      return [this.clipped(band(colour, [...edge(series.y), ...edge(series.top).reverse()]))];
    }
    const inside = points.filter((point) => this.holds(point));
    if (style in LINES) {
      const dots = series.samples && inside.length <= MANY_POINTS ? inside : [];
      return [this.clipped(line(style, colour, points)), markers("points", colour, dots, 2)];
    }
    const dots = markers(style, colour, inside, colour === FAINT || inside.length > 60 ? 2.5 : 4);
    if (colour === FAINT && inside.length > MANY_POINTS) dots.setAttribute("fill-opacity", 0.6);
    if (!series.x_band) return [dots];
    const bars = points.map(({ i, y }) => series.x_band.map((ends) => at(this.x.pixel(ends[i]), y)).join("L")).filter((bar) => !bar.includes("NaN"));
    const opacity = bars.length > 60 ? 0.15 : 0.35;
    return [this.clipped(svg("path", { class: "bars", d: bars.map((bar) => `M${bar}`).join(""), stroke: colour, opacity })), dots];
  }

  texts() {
    const size = this.figure.shape === "diagram" ? Math.min(10, 2.8 * this.x.slope) : 10;
    return (this.figure.texts ?? []).flatMap(([x, y, words]) => {
      const place = { x: this.x.pixel(x), y: this.y.pixel(y) };
      const rows = this.holds(place) ? words.split("\n") : [];
      return rows.map((row, i) => svg("text", { x: place.x, y: place.y + size * (i + 0.85 - rows.length / 2), "font-size": size, fill: "#666" }, row));
    });
  }

  /** The figure's labelled lines and stretches of x. */
  uprights() {
    const { marks = [], spans = [] } = this.figure;
    const { top, bottom } = this.box;
    const label = (x, text, isAtTop) => {
      const place = { transform: `translate(${at(x, isAtTop ? top + 4 : bottom - 4)}) rotate(-90)`, "text-anchor": isAtTop ? "end" : "start" };
      return svg("text", { ...place, ...HALO }, text);
    };
    return this.clipped(
      ...spans.flatMap(([low, high, text], i) => {
        const [from, to] = [this.x.pixel(low), this.x.pixel(high)];
        const shade = svg("path", { d: `M${at(from, top)}H${to}V${bottom}H${from}z`, fill: "#000", opacity: i % 2 ? 0.07 : 0.03 });
        return [shade, label((from + to) / 2 + 4, text, i < spans.length - 1)];
      }),
      ...marks.flatMap(([x, text], i) => [svg("path", { d: `M${at(this.x.pixel(x), top)}V${bottom}`, stroke: "#777" }), label(this.x.pixel(x) - 5, text, i > 0)]),
    );
  }

  /** Each on the first side of its place where it covers nothing. Zooming in makes room for the others. */
  placeNames() {
    const places = new Map();
    for (const { points, labels } of this.series) {
      for (const point of points.filter((point) => this.holds(point))) places.set(`${point.x} ${point.y} ${labels[point.i]}`, { ...point, name: labels[point.i] });
    }
    if (places.size > MOST_PLACE_NAMES) return [];
    const taken = Array.from(places.values(), ({ x, y }) => ({ x, y, width: 8, height: 8 }));
    const overlap = (a, b) => 2 * Math.abs(a.x - b.x) < a.width + b.width && 2 * Math.abs(a.y - b.y) < a.height + b.height;
    return [...places.values()].flatMap(({ x, y, name }) => {
      const [width, height] = [textWidth(name, 12), 13];
      const sides = [[0, -12], [0, 12], [width / 2 + 6, 0], [-width / 2 - 6, 0]].map(([dx, dy]) => ({ x: x + dx, y: y + dy, width, height }));
      const isInside = (side) => side.x - width / 2 > this.box.left && side.x + width / 2 < this.width && side.y < this.box.bottom - 6;
      const free = sides.find((side) => isInside(side) && !taken.some((other) => overlap(side, other)));
      if (!free) return [];
      taken.push(free);
      return svg("text", { class: "place", x: free.x, y: free.y + 4, "font-size": 11 }, name);
    });
  }

  drawing() {
    const { figure, width, height } = this;
    const layers = (isFaint) => this.series.filter((one) => (one.colour === FAINT) === isFaint).map((one) => svg("g", { "data-name": one.name }, ...this.paths(one)));
    const font = { "font-family": "system-ui, sans-serif", "font-size": FONT_SIZE, "text-anchor": "middle", fill: "#333" };
    return svg(
      "svg",
      { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": figure.title, ...font },
      ...(figure.shape === "diagram" ? [] : this.axes()),
      ...layers(true),
      this.uprights(),
      ...layers(false),
      ...this.texts(),
      ...(figure.shape === "plan" ? this.placeNames() : []),
    );
  }
}

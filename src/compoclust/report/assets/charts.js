// Profiles and heatmaps as plain SVG: dozens of cards must appear at once, which Vega is too slow for.
const FONT = 11;
const ruler = document.createElement("canvas").getContext("2d");
ruler.font = `${FONT}px ${getComputedStyle(document.body).fontFamily}`;
const widthOf = (text) => ruler.measureText(text).width;
const widest = (texts) => texts.reduce((most, text) => Math.max(most, widthOf(text)), 0);
const hueOf = (table, line) => table.hues[line % table.hues.length];
const dashOf = (table, line) => ["", "5 3", "1 3"][Math.floor(line / table.hues.length) % 3];

// Cut in the middle, since long names tend to differ at their ends.
function fitted(text, room) {
  const letters = [...text];
  for (let kept = Math.min(letters.length - 1, 60); kept > 1 && widthOf(text) > room; kept--) {
    text = `${letters.slice(0, Math.ceil(kept / 2)).join("")}…${letters.slice(-Math.floor(kept / 2)).join("")}`;
  }
  return text;
}

// Labels at `xs`, hanging from y = 0: level if they fit, else slanted, else fewer.
// `forms` has the names, and then ever shorter spellings: the first that needs no cut is taken.
function bottomLabels(xs, forms, width, longest, maySlant) {
  // The lines of a data set share their places.
  const order = ascending(xs).filter((at, rank, all) => !rank || xs[at] - xs[all[rank - 1]] > 0.01);
  [xs, forms] = [order.map((at) => xs[at]), forms.map((names) => order.map((at) => names[at]))];
  const gap = Math.min(width, ...xs.slice(1).map((x, at) => x - xs[at]));
  const laidOut = (names) => {
    const slanted = maySlant && widest(names) + 4 > gap && gap < longest;
    const room = (x) => (slanted ? Math.min(longest, (x - 4) / 0.65) : Math.max(longest, gap - 6));
    const texts = names.map((name, at) => fitted(name, room(xs[at])));
    return { slanted, texts, whole: texts.every((text, at) => text === names[at]) };
  };
  const tried = forms.map(laidOut);
  const { slanted, texts, whole } = tried.find((form) => form.whole) ?? tried.at(-1);
  const nodes = [];
  let edge = -Infinity;
  for (const [at, text] of texts.entries()) {
    const half = slanted ? 7.5 : widthOf(text) / 2 + (gap < 8 ? 6 : 2);
    const middle = slanted ? xs[at] : Math.max(half, Math.min(xs[at], width - half));
    if (middle - half < edge) continue;
    edge = middle + half;
    const place = slanted
      ? { transform: `translate(${xs[at] + 3},10) rotate(-50)`, "text-anchor": "end" }
      : { x: middle, y: 14, "text-anchor": "middle" };
    nodes.push(svg("text", place, text));
  }
  return { nodes, whole, height: slanted ? 16 + 0.77 * widest(texts) : 19 };
}

// A few cut names out of very many would say less than their number.
function conditionLabels(table, xs, points, width, longest, mostSlanted) {
  const forms = table.axis.labels.map((names) => points.map((at) => names[at]));
  const labels = bottomLabels(xs, forms, width, longest, xs.length <= mostSlanted);
  if (labels.whole || xs.length <= Math.max(mostSlanted, 24)) return labels;
  return bottomLabels([(xs[0] + xs.at(-1)) / 2], [[table.axis.count]], width, width, false);
}

const ascending = (values) => [...values.keys()].sort((a, b) => values[a] - values[b]);

// The table's axis; or, where its order means nothing, one that runs from the lowest of `values` to the highest.
function axisFor({ table: { axis }, ranked }, values) {
  if (!ranked) return axis;
  const places = [];
  ascending(values).forEach((point, rank) => (places[point] = rank / (values.length - 1)));
  const sample_places = axis.of_sample.map((point) => places[point]);
  return { ...axis, places, sample_places, order: ascending(sample_places) };
}

const rankedLabel = (axis, left, width) => bottomLabels([(left + width) / 2], [[`${axis.count}, sorted`]], width, width, false);

// Log ratios get at least ±0.5, so that what is nearly flat looks it.
function rangeOf(analysis, lists) {
  let [low, high] = analysis.logs ? [-0.5, 0.5] : [Infinity, -Infinity];
  for (const value of lists.flat().filter((own) => own !== null)) [low, high] = [Math.min(low, value), Math.max(high, value)];
  const margin = (high - low) * 0.05 || Math.abs(high) || 1;
  return [low - margin, high + margin];
}

function roundTicks([low, high], most) {
  const unit = 10 ** Math.floor(Math.log10((high - low) / most));
  const step = unit * [1, 2, 5, 10].find((factor) => (high - low) / (unit * factor) <= most);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, at) => +((first + at) * step).toPrecision(12));
}

const numberText = (x) => (x && (Math.abs(x) >= 1e6 || Math.abs(x) < 1e-3) ? x.toExponential() : `${x}`).replace("-", "−");

const gridLines = (ticks, y, left, right) =>
  ticks.flatMap((tick) => [
    svg("line", { x1: left, x2: right, y1: y(tick), y2: y(tick), class: tick ? "grid" : "zero" }),
    svg("text", { x: left - 4, y: y(tick) + 4, "text-anchor": "end" }, numberText(tick)),
  ]);

// Each series has a `mean` by condition and a `kind`, and may have a band (`low`, `high`) and `dots` by sample.
function profileChart(analysis, series, { width, height, range, large = false }) {
  const { table } = analysis;
  const axis = axisFor(analysis, series[0].mean);
  const timed = axis.times.length > 0;
  const ticks = roundTicks(range, large ? 7 : 4.4);
  const [left, top] = [Math.max(widest(ticks.map(numberText)), 21) + (large ? 26 : 6), 7];
  const { places } = axis;
  const inset = timed ? 7 : Math.max(5, (width - left) / places.length / 2);
  const x = (place) => left + inset + place * (width - left - 2 * inset);
  const y = (value) => top + ((range[1] - value) / (range[1] - range[0])) * height;

  const marked = axis.ticks.map(([place]) => x(place));
  const labels = timed
    ? bottomLabels(marked, [axis.ticks.map(([, text]) => text)], width, width, false)
    : axis.sets.length && (!large || places.length > 40)
      ? bottomLabels(axis.sets.map(([, from, to]) => x((from + to) / 2)), [axis.sets.map(([name]) => name)], width, 20, false)
      : analysis.ranked
        ? rankedLabel(axis, left, width)
        : conditionLabels(table, places.map(x), [...places.keys()], width, large ? 110 : 54, large ? 40 : 12);
  const titled = large && timed;
  const whole = top + height + labels.height + (titled ? 18 : 0);
  const nodes = gridLines(ticks, y, left, width);
  const borders = axis.sets.slice(1).map(([, from], at) => x((from + axis.sets[at][2]) / 2));
  nodes.push(...borders.map((at) => svg("path", { d: `M${at},${top}v${height}`, class: "zero" })));
  nodes.push(...marked.map((at) => svg("path", { d: `M${at},${top + height}v3`, class: "zero" })));

  const points = (along, values) => along.map((at) => `${x(places[at]).toFixed(1)},${y(values[at]).toFixed(1)}`);
  for (const { mean, low, high, dots, kind } of series) {
    for (const line of new Set(axis.line_of)) {
      const along = places.map((_, at) => at).filter((at) => axis.line_of[at] === line);
      along.sort((a, b) => places[a] - places[b]);
      if (mean[along[0]] === null) continue; // its data set did not measure it
      const band = low && [...points(along, high), ...points(along, low).reverse()];
      const spots = [...(dots ?? []).entries()].filter(([sample]) => axis.line_of[axis.of_sample[sample]] === line);
      const spot = ([sample, value]) => {
        const condition = axis.of_sample[sample];
        // Replicates stand side by side, except on a true axis.
        const peers = axis.of_sample.flatMap((own, at) => (own === condition ? [at] : []));
        const shift = timed ? 0 : ((peers.indexOf(sample) + 0.5) / peers.length - 0.5) * Math.min(inset, 6 * peers.length);
        const place = { cx: x(axis.sample_places[sample]) + shift, cy: y(value), r: dots.length > 60 ? 2 : 3.2 };
        return svg("circle", place, svg("title", {}, `${table.samples[sample]}: ${+value.toPrecision(3)}`));
      };
      const path = points(along.length > 1 ? along : [...along, ...along], mean);
      nodes.push(
        svg(
          "g",
          { class: axis.crowded && (!analysis.ranked || kind !== series[0].kind) ? `${kind} dense` : kind, color: axis.lines.length ? hueOf(table, line) : undefined },
          band && svg("polygon", { points: band.join(" ") }),
          svg("polyline", { points: path.join(" "), "stroke-dasharray": dashOf(table, line) || undefined }),
          spots.map(spot),
        ),
      );
    }
  }
  const centred = (transform, text, room) => svg("text", { transform, "text-anchor": "middle" }, fitted(text, room));
  return svg(
    "svg",
    { viewBox: `0 0 ${width} ${whole}`, class: "plot", role: "img", "aria-label": "Profile" },
    nodes,
    svg("g", { transform: `translate(0,${top + height})` }, labels.nodes),
    large && centred(`translate(11,${top + height / 2}) rotate(-90)`, analysis.title, height),
    titled && centred(`translate(${(left + width) / 2},${whole - 4})`, axis.title, width - left),
  );
}

function linesKey(table) {
  const item = (name, line) => {
    const stroke = { d: "M0,4h20", stroke: hueOf(table, line), "stroke-dasharray": dashOf(table, line) || undefined };
    return html("span", {}, svg("svg", { width: 20, height: 8 }, svg("path", stroke)), name);
  };
  return html("span", { class: "key" }, table.axis.lines.map(item));
}

const dotsOf = (cluster) => cluster.dots ?? cluster.mean;

// A cluster with its replicates; or a row with its own, over its cluster.
function largeProfile(analysis, cluster, row, width) {
  const own = row !== undefined && analysis.hasLevels(row) && analysis.levelsOf(row);
  const series = [
    cluster && { ...cluster, dots: own ? undefined : dotsOf(cluster), kind: own ? "behind" : "cluster" },
    own && { mean: byCondition(analysis.table.axis, own), dots: own, kind: "own" },
  ].filter(Boolean);
  if (!series.length) return [];
  const range = rangeOf(analysis, series.flatMap(({ mean, low, high, dots }) => [mean, low ?? [], high ?? [], dots ?? []]));
  return [linesKey(analysis.table), profileChart(analysis, series, { width, height: 220, range, large: true })];
}

function rowsHeatmap(analysis, rows, { mean, palette: { low, high, shades } }, width) {
  const axis = axisFor(analysis, mean);
  const step = Math.max(1, rows.length / 2000);
  const drawn = Array.from({ length: Math.floor(rows.length / step) }, (_, at) => rows[Math.floor(at * step)]);
  const pixels = new ImageData(axis.order.length, drawn.length);
  drawn.forEach((row, line) => {
    const values = analysis.levelsOf(row);
    axis.order.forEach((sample, column) => {
      const share = Math.max(0, Math.min(1, (values[sample] - low) / (high - low)));
      const shade = values[sample] === null ? [190, 190, 190] : shades[Math.round(share * (shades.length - 1))];
      pixels.data.set([...shade, 255], 4 * (line * pixels.width + column));
    });
  });
  const canvas = html("canvas", { width: pixels.width, height: pixels.height });
  canvas.getContext("2d").putImageData(pixels, 0, 0);

  const names = rows.length <= 16 ? rows.map((row) => fitted(analysis.labelOf(row), 110)) : [];
  const [left, height] = [Math.max(widest(names) + 6, 36), Math.min(227, 26 * rows.length)];
  const edge = (column) => left + (column * (width - left)) / axis.order.length;
  const conditions = axis.order.map((sample) => axis.of_sample[sample]);
  const runs = [...new Set(conditions)].map((own) => [own, edge(conditions.indexOf(own)), edge(conditions.lastIndexOf(own) + 1)]);
  const middles = runs.map(([, from, to]) => (from + to) / 2);
  const within = ([, from, to]) => axis.order.map((sample) => Math.abs(2 * axis.sample_places[sample] - from - to) < to - from + 1e-6);
  const sets = axis.sets.map(within).map((own) => [edge(own.indexOf(true)), edge(own.lastIndexOf(true) + 1)]);
  const labels = sets.length
    ? bottomLabels(sets.map(([from, to]) => (from + to) / 2), [axis.sets.map(([name]) => name)], width, 20, false)
    : analysis.ranked
      ? rankedLabel(axis, left, width)
      : conditionLabels(analysis.table, middles, runs.map(([own]) => own), width, 90, 40);
  const divided = runs.length < conditions.length && runs.length <= 16;
  return svg(
    "svg",
    { viewBox: `0 0 ${width} ${height + labels.height}`, class: "plot", role: "img", "aria-label": "Heatmap" },
    svg("image", { href: canvas.toDataURL(), x: left, width: width - left, height, preserveAspectRatio: "none" }),
    divided && runs.slice(1).map(([, from]) => svg("path", { d: `M${from},0v${height}`, stroke: "white", "stroke-width": 1.5 })),
    sets.slice(1).map(([from]) => svg("path", { d: `M${from},0v${height}`, stroke: "white", "stroke-width": 6 })),
    names.map((name, at) => svg("text", { x: left - 5, y: ((at + 0.5) * height) / names.length + 4, "text-anchor": "end" }, name)),
    svg("g", { transform: `translate(0,${height})` }, labels.nodes),
  );
}

function colorKey({ low, high, shades }, title) {
  const ramp = html("i", { style: `background: linear-gradient(90deg, ${shades.map((shade) => `rgb(${shade})`)})` });
  const end = (value) => numberText(+value.toPrecision(2));
  return html("span", { class: "key" }, html("span", {}, end(low), ramp, end(high)), title);
}


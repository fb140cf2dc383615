// A cluster's score in each sample against one trait: a scatter for numbers, a strip for each level.
function traitChart(table, trait, scores, width) {
  const samples = [...scores.keys()].filter((sample) => trait.values[sample] !== null && scores[sample] !== null);
  const range = rangeOf({}, [samples.map((sample) => scores[sample])]);
  const [left, top, height] = [46, 7, 150];
  const y = (value) => top + ((range[1] - value) / (range[1] - range[0])) * height;
  const levels = trait.levels[0];
  const span = levels.length ? [-0.5, levels.length - 0.5] : rangeOf({}, [samples.map((sample) => trait.values[sample])]);
  const x = (value) => left + ((value - span[0]) / (span[1] - span[0])) * (width - left - 8);
  const ticks = levels.length ? [...levels.keys()] : roundTicks(span, 5);
  const labels = bottomLabels(ticks.map(x), levels.length ? trait.levels : [ticks.map(numberText)], width, 70, levels.length <= 16);
  // Steps of the golden ratio spread a level's dots evenly, and alike every time.
  const shift = (sample) => (levels.length ? 0.5 * (((sample * 0.618) % 1) - 0.5) : 0);
  const dot = (sample) =>
    svg(
      "circle",
      { cx: x(trait.values[sample] + shift(sample)), cy: y(scores[sample]), r: samples.length > 60 ? 2.2 : 3.2 },
      svg("title", {}, `${table.samples[sample]}: ${scores[sample]}`),
    );
  const mean = (level) => {
    const own = samples.filter((sample) => trait.values[sample] === level);
    const at = y(own.reduce((sum, sample) => sum + scores[sample], 0) / own.length);
    return svg("line", { x1: x(level - 0.35), x2: x(level + 0.35), y1: at, y2: at, class: "mean" });
  };
  return svg(
    "svg",
    { viewBox: `0 0 ${width} ${top + height + labels.height}`, class: "plot", role: "img", "aria-label": "Scores" },
    gridLines(roundTicks(range, 5), y, left, width),
    samples.map(dot),
    [...levels.keys()].map(mean),
    svg("g", { transform: `translate(0,${top + height})` }, labels.nodes),
    svg("text", { transform: `translate(11,${top + height / 2}) rotate(-90)`, "text-anchor": "middle" }, "Score"),
  );
}

// `place` is already in the page, so that its width is known.
function drawTraits(analysis, cluster, place) {
  if (!cluster.traits.length) {
    if (analysis.hasTraits) place.append(html("p", { class: "fine" }, "It follows no trait at q < 0.05."));
    return;
  }
  const figures = cluster.traits.map(({ at, about }) =>
    html("figure", {}, html("h3", {}, analysis.traits[at].name), html("figcaption", {}, about)),
  );
  place.append(...figures);
  cluster.traits.forEach(({ at }, rank) => {
    const figure = figures[rank];
    figure.firstChild.after(traitChart(analysis.table, analysis.traits[at], cluster.scores, figure.clientWidth));
  });
}

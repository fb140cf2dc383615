// A card for each cluster.
function scoreBadge(cluster) {
  if (!cluster.score) return "";
  // Where the genes surely change, halves that disagree only blur the cluster's border.
  const word = cluster.weak ? "Not reproduced" : cluster.reproduced ? "Reproduced" : "Not distinct";
  return html("span", { class: cluster.reproduced ? "score" : "score low" }, `${word} ${cluster.score.replace("-", "−")}`);
}

function drawCards(analysis, place) {
  const bands = (clusters) => clusters.flatMap(({ mean, low, high, highlighted }) => [mean, low, high, ...highlighted.map((row) => row.mean)]);
  const common = place.querySelector("input").checked && rangeOf(analysis, bands(analysis.clusters));
  // A few clusters get larger cards.
  const grid = place.querySelector(".cards");
  grid.classList.toggle("few", analysis.clusters.length <= 10);
  const width = Math.max(parseFloat(getComputedStyle(grid).gridTemplateColumns) - 22, 176);
  const card = (cluster) => {
    const { number, mean, low, high, heading, highlighted } = cluster;
    const range = common || rangeOf(analysis, bands([cluster]));
    const series = [{ mean, low, high, kind: "cluster" }, ...highlighted.map((row) => ({ mean: row.mean, kind: "own thin" }))];
    const typical = cluster.rows.slice(0, cluster.typical).map(analysis.labelOf).join(", ");
    const names = highlighted.map((row) => row.label).join(", ");
    const chart = profileChart(analysis, series, { width, height: 0.45 * width, range });
    chart.setAttribute("aria-hidden", true);
    return html(
      "a",
      { class: `card${cluster.weak ? " weak" : ""}`, href: linkTo(analysis, number), "data-cluster": number },
      html("header", {}, html("strong", {}, `Cluster ${number}`), html("span", {}, cluster.size)),
      chart,
      html("p", { class: cluster.flat ? "brief flat" : "brief", title: cluster.pattern }, cluster.brief),
      typical && html("p", { class: "typical", title: `Most typical: ${typical}` }, typical),
      cluster.trait && html("p", { class: "trait", title: cluster.trait }, cluster.trait),
      heading && html("p", { class: "term", title: heading }, heading),
      names && html("p", { class: "named", title: names }, names),
      scoreBadge(cluster),
    );
  };
  place.querySelector(".key").replaceWith(linesKey(analysis.table));
  grid.replaceChildren(...analysis.clusters.map(card));
}


// One cluster in full, in a dialog over the page.
function showCluster(analysis, cluster, dialog) {
  const { table } = analysis;
  const go = (step) => {
    const { clusters } = analysis;
    location.replace(linkTo(analysis, clusters.at((clusters.indexOf(cluster) + step) % clusters.length).number));
  };
  const action = (label, text, onclick) => html("button", { "aria-label": label, title: label, onclick }, text);
  const focused = dialog.contains(document.activeElement) && document.activeElement.title;
  const [profile, heatmap] = [html("figure", { id: "cluster-profile" }), html("figure", { id: "cluster-heatmap" })];
  const traits = html("div", { id: "cluster-traits" });
  const stored = cluster.rows.filter(analysis.hasLevels);

  const back = html("button", { class: "small" }, "Whole cluster");
  back.onclick = () => showCluster(analysis, cluster, dialog);

  function drawProfile(row) {
    const whole = row === undefined;
    const caption = `The line is the mean, and the band holds 80% of the ${table.noun}. Dots are their mean in each sample.`;
    profile.replaceChildren(
      html("header", {}, html("h3", {}, whole ? "Profile" : analysis.labelOf(row)), !whole && back),
      ...largeProfile(analysis, cluster, row, profile.clientWidth),
      html("figcaption", {}, whole ? caption : rowCaption(analysis, row)),
    );
  }

  const part = stored.length < cluster.rows.length ? `Drawn from ${counted(stored.length)} of them. ` : "";
  dialog.className = cluster.weak ? "weak" : "";
  dialog.replaceChildren(
    html(
      "div",
      {},
      html(
        "header",
        {},
        html("h2", { id: "cluster-title", tabindex: -1 }, `Cluster ${cluster.number}`),
        html("span", {}, cluster.size),
        scoreBadge(cluster),
        html(
          "span",
          { class: "buttons" },
          analysis.clusters.length > 1 && [action("Previous cluster", "←", () => go(-1)), action("Next cluster", "→", () => go(1))],
          action("Close", "✕", () => dialog.close()),
        ),
      ),
      html("p", { id: "cluster-summary" }, `${cluster.pattern} ${cluster.trust}`),
      html("div", { class: "halves" }, profile, heatmap),
      traits,
      html("div", { class: "halves" }, membersPart(analysis, cluster, drawProfile), analysis.enriched && termsPart(analysis, cluster)),
    ),
  );
  dialog.onkeydown = (event) => {
    const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (step && !(event.altKey || event.metaKey || event.shiftKey)) go(step);
  };
  if (!dialog.open) dialog.showModal();
  (all("button", dialog).find((button) => focused && button.title === focused) ?? byId("cluster-title")).focus();
  dialog.scrollTop = 0;
  drawProfile();
  drawTraits(analysis, cluster, traits);
  heatmap.append(html("header", {}, html("h3", {}, `Its ${table.noun}, the most typical on top`)));
  if (stored.length) heatmap.append(rowsHeatmap(analysis, stored, cluster, heatmap.clientWidth));
  heatmap.append(html("figcaption", {}, part, colorKey(cluster.palette, analysis.title)));
}

function membersPart(analysis, cluster, pick) {
  const { ids, names, noun } = analysis.table;
  const lines = (texts) => texts.map((text) => `${text}\n`).join("");
  const list = () => lines(cluster.rows.map((row) => ids[row]));
  const saveList = () => save(`${analysis.name}_cluster_${cluster.number}.txt`, new Blob([list()], { type: "text/plain" }));
  const place = html("div", {}, rowListing(analysis, cluster.rows, pick, false).box);
  const narrow = html("button", { class: "small", "aria-pressed": "false" }, "List only those");
  narrow.onclick = () => {
    const only = narrow.getAttribute("aria-pressed") === "false";
    narrow.setAttribute("aria-pressed", only);
    const rows = cluster.rows.filter((_, at) => !only || outranked({ cluster, at }));
    place.replaceChildren(rowListing(analysis, rows, pick, false).box);
  };
  return html(
    "div",
    { id: "cluster-rows" },
    html(
      "header",
      {},
      html("h3", {}, analysis.modules ? "Hubs first" : `Most typical ${noun} first`),
      html(
        "span",
        { class: "buttons" },
        copyButton("Copy ids", list),
        names.length > 0 && copyButton("Copy names", () => lines(cluster.rows.map(analysis.labelOf))),
        html("button", { onclick: saveList }, "Save list"),
        copyButton("Copy link", () => location.href),
      ),
    ),
    place,
    html("p", { class: "fine" }, `Pick one to see its profile. ${WHAT_MEMBERSHIP_IS} `, cluster.support.length > 0 && WHAT_SUPPORT_IS),
    cluster.doubt && html("p", { class: "fine" }, `${cluster.doubt} ${WHY_UNLIKELY} `, narrow),
  );
}

function termsPart(analysis, cluster) {
  const item = ({ name, about, members }) =>
    html(
      "details",
      {},
      html("summary", {}, name, html("small", {}, about)),
      html("p", {}, members.map((at) => analysis.labelOf(cluster.rows[at])).join(", ")),
    );
  const more = cluster.termCount - cluster.terms.length;
  return html(
    "div",
    { id: "cluster-terms" },
    html("header", {}, html("h3", {}, "Enriched terms")),
    cluster.terms.length ? html("div", { class: "scroll" }, cluster.terms.map(item)) : html("p", {}, "No term is enriched."),
    more > 0 && html("p", { class: "fine" }, `enrichment.tsv has ${counted(more)} more.`),
  );
}


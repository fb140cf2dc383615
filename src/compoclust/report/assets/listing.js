// A table of rows, of which one can be picked by a click or the arrow keys.
const AT_ONCE = 100;
const WHY_UNLIKELY =
  "The cluster is the one with the nearest centre, while the probability also weighs the clusters' sizes and spreads. " +
  "Between a tight cluster and a broad one, these can disagree: take it as belonging firmly to neither.";
const WHAT_MEMBERSHIP_IS = "Membership is its correlation with the cluster's score.";
const WHAT_SUPPORT_IS = "Support is the share of halves of the samples that put it in the same cluster.";

const outranked = ({ cluster, at }) => cluster.runnerUpProbability[at] > cluster.probability[at];
const share = (percent) => (typeof percent === "number" ? (percent / 100).toFixed(2).replace("-", "−") : "");

function runnerUpText({ cluster, at }) {
  return cluster.runnerUp[at] ? `${cluster.runnerUp[at]} (${share(cluster.runnerUpProbability[at])})` : "";
}

function rowListing(analysis, rows, pick, withCluster) {
  const { table } = analysis;
  const member = (text) => (row) => (analysis.placeOf(row) ? text(analysis.placeOf(row)) : "");
  const rivals = analysis.clusters.length > 1 && !analysis.modules;
  const columns = [
    { title: "Id", text: (row) => table.ids[row] },
    table.names.length && { title: "Name", text: (row) => table.names[row] },
    withCluster && { title: "Cluster", text: (row) => `${analysis.placeOf(row)?.cluster.number ?? analysis.reasonOf(row)}` },
    // The search has no room for it beside the probabilities.
    analysis.clusters.length && !(withCluster && rivals) && {
      title: "Membership",
      hint: WHAT_MEMBERSHIP_IS,
      text: member(({ cluster, at }) => share(cluster.membership[at])),
    },
    analysis.clusters[0]?.support.length && {
      title: "Support",
      hint: WHAT_SUPPORT_IS,
      text: member(({ cluster, at }) => share(cluster.support[at])),
    },
    rivals && {
      title: "Probability",
      hint: "How well it fits this cluster rather than another; no evidence against noise",
      text: member(({ cluster, at }) => share(cluster.probability[at])),
    },
    rivals && { title: "Runner-up", hint: "The likeliest other cluster, and its probability", text: member(runnerUpText) },
  ].filter(Boolean);

  const body = html("tbody");
  let current;
  function choose(line) {
    if (line === current) return;
    current?.classList.remove("current");
    for (const other of body.rows) other.tabIndex = other === line ? 0 : -1;
    (current = line).classList.add("current");
    pick(rows[line.sectionRowIndex]);
  }
  function extend() {
    for (const row of rows.slice(body.rows.length, body.rows.length + AT_ONCE)) {
      const cells = columns.map(({ title, hint, text }) =>
        html("td", { class: hint ? "number" : text(row).length > 16 && "long", "data-title": title }, text(row)),
      );
      const line = html("tr", { tabindex: body.rows.length ? -1 : 0, onfocus: () => choose(line), onclick: () => choose(line) }, cells);
      body.append(line);
    }
  }
  body.onkeydown = (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (!step) return;
    event.preventDefault();
    if (event.target === body.lastChild) extend();
    body.rows[event.target.sectionRowIndex + step]?.focus();
  };
  extend();
  const heads = columns.map(({ title, hint }) => html("th", { class: hint && "number", title: hint }, title));
  const box = html("div", { class: "scroll rows" }, html("table", { class: columns.length > 3 && "wide" }, html("thead", {}, html("tr", {}, heads)), body));
  box.onscroll = () => box.scrollTop + 2 * box.clientHeight > box.scrollHeight && extend();
  return { box, chooseFirst: () => choose(body.firstChild) };
}

// What to say under a row's profile.
function rowCaption(analysis, row) {
  const place = analysis.placeOf(row);
  const parts = [
    analysis.hasLevels(row)
      ? `Dots are its samples.${place ? ` Behind it is cluster ${place.cluster.number}.` : ""}`
      : "Its own profile is not in this page, which keeps only part of a large table, and no rows with gaps.",
  ];
  if (place && outranked(place)) {
    parts.push(`Its probability here is ${share(place.cluster.probability[place.at])}; the runner-up is cluster ${runnerUpText(place)}.`, WHY_UNLIKELY);
  }
  return parts.join(" ");
}


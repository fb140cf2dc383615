// Unpacks the data, wires the switches, and follows the address.
const packed = new Blob([bytesOf(byId("payload").textContent)]).stream();
const payload = await new Response(packed.pipeThrough(new DecompressionStream("gzip"))).json();
const redraw = () => drawVisible(payload.specs);

for (const views of all(".views")) {
  const [buttons, figures] = [all(".buttons button", views), all("figure", views)];
  buttons.forEach((button, chosen) => {
    button.onclick = () => {
      buttons.forEach((other, at) => other.setAttribute("aria-pressed", at === chosen));
      figures.forEach((figure, at) => (figure.hidden = at !== chosen));
      redraw();
    };
  });
}

for (const fold of all("details")) fold.ontoggle = redraw;

const sectionOf = (link) => all("section").find((s) => !s.hidden && s.dataset.title === link.dataset.title);
for (const link of all("nav a")) {
  link.onclick = (event) => {
    event.preventDefault();
    if (link.previousElementSibling) sectionOf(link).scrollIntoView();
    else scrollTo(0, 0);
  };
}

function followAnalyses(table) {
  const [chooser, dialog, findIn] = [byId("analysis"), byId("cluster"), makeFinder(table)];
  const names = all("option", chooser).map((option) => option.value);
  let analysis, opened;

  function switchTo(name) {
    analysis = openAnalysis(table, name);
    chooser.value = name;
    for (const section of all("[data-analysis]")) section.hidden = section.dataset.analysis !== name;
    for (const link of all("nav a")) link.hidden = !sectionOf(link);
    for (const place of all("section:not([hidden]) .clusters")) {
      place.querySelector("input").onchange = () => drawCards(analysis, place);
      drawCards(analysis, place);
    }
    findIn(analysis);
    redraw();
  }

  function follow() {
    const address = new URLSearchParams(location.hash.slice(1));
    const name = names.includes(address.get("analysis")) ? address.get("analysis") : table.first;
    if (name !== analysis?.name) switchTo(name);
    const cluster = analysis.clusters.find(({ number }) => `${number}` === address.get("cluster"));
    if (cluster) showCluster(analysis, (opened = cluster), dialog);
    else dialog.close();
  }

  chooser.onchange = () => {
    switchTo(chooser.value);
    history.replaceState(null, "", linkTo(analysis));
  };
  dialog.addEventListener("click", (event) => event.target === dialog && dialog.close());
  dialog.onclose = () => {
    if (dialog.open) return; // it has been opened again since
    history.replaceState(null, "", linkTo(analysis));
    if (!document.activeElement.closest(".finder, #tally")) {
      document.querySelector(`section:not([hidden]) [data-cluster="${opened.number}"]`)?.focus();
    }
  };
  addEventListener("hashchange", follow);
  follow();
}

if (byId("analysis")) followAnalyses(payload.rows);
else redraw();

// Unpacks the data, draws the figures that are showing, and wires the switches.
async function unpack(text) {
  const binary = atob(text);
  const bytes = new Uint8Array(binary.length);
  for (let at = 0; at < bytes.length; at++) bytes[at] = binary.charCodeAt(at);
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
}

const payload = await unpack(document.getElementById("payload").textContent);
const all = (selector, within = document) => [...within.querySelectorAll(selector)];

// One figure at a time, with a pause between, so that the page answers while it fills.
let queue = Promise.resolve();
let waiting = 0;
function draw(element, spec) {
  const ticket = (element.ticket = {});
  waiting++;
  document.body.dataset.state = "drawing";
  queue = queue
    .then(async () => {
      if (element.ticket !== ticket) return;
      element.drawn?.finalize();
      element.drawn = await vegaEmbed(element, spec, { renderer: "svg", actions: false });
      if (spec.params?.some((param) => param.name === "turn")) makeTurnable(element, element.drawn.view);
      await new Promise((resume) => setTimeout(resume));
    })
    .catch((error) => {
      element.textContent = "This figure could not be drawn.";
      console.error(element.dataset.name, error);
    })
    .finally(() => {
      if (!--waiting) document.body.dataset.state = "ready";
    });
}

function makeTurnable(element, view) {
  element.classList.add("turnable");
  element.querySelector("svg").onpointermove = (event) => {
    if (!event.buttons) return;
    view.signal("turn", ((view.signal("turn") - event.movementX + 540) % 360) - 180);
    view.signal("tilt", Math.min(90, Math.max(0, view.signal("tilt") + event.movementY))).runAsync();
  };
}

function drawVisible() {
  for (const element of all(".chart")) {
    if (!element.ticket && !element.closest("[hidden]")) draw(element, payload.specs[element.dataset.spec]);
  }
}

for (const views of all(".views")) {
  const [buttons, figures] = [all("button", views), all("figure", views)];
  buttons.forEach((button, chosen) => {
    button.onclick = () => {
      buttons.forEach((other, at) => other.setAttribute("aria-pressed", at === chosen));
      figures.forEach((figure, at) => (figure.hidden = at !== chosen));
      drawVisible();
    };
  });
}

for (const link of all("nav a")) {
  link.onclick = (event) => {
    event.preventDefault();
    all("section").find((s) => !s.hidden && s.dataset.title === link.dataset.title)?.scrollIntoView();
  };
}

const chooser = document.getElementById("analysis");
if (chooser) {
  const findIn = makeFinder(payload.rows, draw);
  chooser.onchange = () => {
    for (const section of all("[data-analysis]")) section.hidden = section.dataset.analysis !== chooser.value;
    drawVisible();
    findIn(chooser.value);
  };
  chooser.onchange();
} else {
  drawVisible();
}

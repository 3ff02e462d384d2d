// Sliders that move on frames drawn ahead, and install lines that know the site's address.

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

const moved = (setting, i, stop) => setting.map((old, j) => (j === i ? stop : old));

/** A native input, so that touch, keys and screen readers work as they do everywhere. */
function control({ label, menu, stops, start }, id) {
  const input = menu
    ? element("select", { id }, ...stops.map((text, i) => new Option(text, i)))
    : element("input", { id, type: "range", min: 0, max: stops.length - 1 });
  const reading = element("span", { className: "reading", ariaHidden: "true" });
  const put = (stop) => {
    input.value = stop;
    if (!menu) input.setAttribute("aria-valuetext", (reading.textContent = stops[stop]));
  };
  put(start);
  const name = element("label", { htmlFor: id }, label);
  return { input, put, row: element("div", { className: "control" }, name, input, reading) };
}

function bringToLife(figure, number) {
  const { controls, frames, texts, folder } = JSON.parse(figure.querySelector("script").text);
  const [picture, words] = [figure.querySelector("img"), figure.querySelector(".words")];
  const start = controls.map((each) => each.start);
  const inputs = controls.map((each, i) => control(each, `slider-${number}-${i}`));
  const loading = new Map();
  let [setting, asked, shown] = [start, 0, 0];

  function load(name) {
    if (!loading.has(name)) {
      const image = new Image();
      const done = new Promise((onload, onerror) => Object.assign(image, { onload, onerror }));
      done.catch(() => loading.delete(name));
      image.src = folder + name;
      loading.set(name, done);
    }
    return loading.get(name);
  }

  function loadNeighbours(i) {
    for (const step of [1, -1, 2, -2]) {
      const frame = frames[moved(setting, i, setting[i] + step)];
      if (frame) load(frame[0]);
    }
  }

  async function show(wanted) {
    setting = wanted;
    inputs.forEach(({ put }, i) => put(setting[i]));
    const [turn, [name, caption, alt]] = [++asked, frames[setting]];
    figure.setAttribute("aria-busy", true);
    const arrived = await load(name).then(() => true, () => false);
    if (turn < shown) return; // a later frame came first
    shown = turn;
    figure.setAttribute("aria-busy", turn < asked);
    figure.classList.toggle("failed", !arrived);
    if (arrived) Object.assign(picture, { src: folder + name, alt: texts[alt] });
    words.innerHTML = arrived ? texts[caption] : "This frame did not load. Check the connection.";
  }

  inputs.forEach(({ input }, i) => {
    input.addEventListener("focus", () => loadNeighbours(i));
    input.addEventListener("input", () => {
      const wanted = moved(setting, i, Number(input.value));
      show(wanted in frames ? wanted : moved(start, i, wanted[i]));
      loadNeighbours(i);
    });
  });

  const reset = element("button", { type: "button", onclick: () => show(start) }, "Reset");
  const crossed = Object.keys(frames).length === controls.reduce((n, c) => n * c.stops.length, 1);
  const limit = crossed ? "" : " With this many sliders, one moves at a time.";
  const note = `Drawn ahead.${limit} For other settings, run the chapter.`;
  figure.prepend(element("div", { className: "controls" }, ...inputs.map(({ row }) => row)));
  figure.append(element("p", { className: "small-print" }, element("span", {}, note), reset));
}

function completeLine(line) {
  line.querySelector(".site-address").textContent = new URL("..", location.href).href;
  const copy = element("button", { type: "button" }, "Copy");
  copy.onclick = () => {
    getSelection().selectAllChildren(line);
    // The newer clipboard API exists only on https.
    copy.textContent = document.execCommand("copy") ? "Copied" : "Selected";
  };
  line.nextElementSibling.prepend(copy, " ");
}

document.querySelectorAll(".sliders").forEach(bringToLife);
document.querySelectorAll("pre.line").forEach(completeLine);

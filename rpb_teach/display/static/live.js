// The anywidget around a Figure. The first widget on a page asks the kernel for the library.

const page = (globalThis.rpbTeachPage ??= { id: Math.random().toString(36).slice(2) });

async function install(bytes) {
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  const code = await new Response(stream).arrayBuffer();
  const url = URL.createObjectURL(new Blob([code], { type: "text/javascript" }));
  await import(url);
  URL.revokeObjectURL(url);
}

function library(channel) {
  if (globalThis.rpbTeach) return globalThis.rpbTeach;
  channel.once("msg:custom", (_, buffers) => (page.installing ??= install(buffers[0])));
  if (!page.installing) channel.send({ page: page.id });
  return new Promise((resolve) =>
    addEventListener("rpb-teach-ready", () => resolve(globalThis.rpbTeach), { once: true }),
  );
}

// ipywidgets gives sliders and play buttons no accessible names, and JupyterLab takes a menu's keys.
function nameControls(controls) {
  for (const row of controls.querySelectorAll(".rpb-control")) {
    row.querySelector("select")?.setAttribute("data-lm-suppress-shortcuts", "true");
    const handle = row.querySelector(".noUi-handle");
    const name = row.querySelector(".widget-hslider .widget-label")?.textContent;
    const readout = row.querySelector(".rpb-readout")?.cloneNode(true);
    readout?.querySelector("sup")?.prepend("^");
    handle?.setAttribute("aria-label", name);
    handle?.setAttribute("aria-valuetext", readout?.textContent ?? "");
    row.querySelectorAll(".widget-play button").forEach((button, i) => {
      button.setAttribute("aria-label", ["Play or pause", "Back to the start", "Repeat"][i]);
    });
  }
}

function render({ model, el }) {
  let channel, figure, removed;
  el.classList.add("rpb-live");
  el.innerHTML = '<div class="rpb-waiting">The figure appears as soon as the kernel is free.</div>';
  const show = () => figure.show(channel.get("value"));

  // A view can be drawn before it is put on the page, or before its controls are.
  const changes = new MutationObserver(() => watchControls());
  const watchControls = () => {
    const controls = el.closest(".rpb-explorer")?.querySelector(".rpb-controls");
    if (!controls) return;
    changes.observe(controls, { childList: true, subtree: true });
    nameControls(controls);
  };
  const arrival = new IntersectionObserver(watchControls);
  arrival.observe(el);
  el.addEventListener("rpb-drawn", watchControls);

  (async () => {
    channel = await model.widget_manager.get_model(model.get("channel_id"));
    const { Figure } = await library(channel);
    if (removed) return;
    el.replaceChildren();
    figure = new Figure(el);
    figure.onClick(model.get("click_panel"), (...click) => channel.send({ click }));
    channel.on("change:value", show);
    show();
  })();
  return () => {
    removed = true;
    channel?.off("change:value", show);
    arrival.disconnect();
    changes.disconnect();
    figure?.close();
  };
}

export default { render };

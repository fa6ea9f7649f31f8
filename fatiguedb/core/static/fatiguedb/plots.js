// Draws each .plot from the JSON figure that its data-figure names, and again after every swap.
const CONFIG = {
  responsive: true,
  displaylogo: false,
  showSendToCloud: false, // or Plotly offers to upload the lab's data
  modeBarButtonsToRemove: ["select2d", "lasso2d", "autoScale2d"],
  toImageButtonOptions: { format: "png", scale: 2 },
};

// Figures come against cycles. A reversal is half a cycle.
function againstReversals(data, layout) {
  for (const trace of data) {
    trace.x = trace.x.map((cycles) => cycles && 2 * cycles);
    trace.hovertemplate &&= trace.hovertemplate.replace("} cycles", "} reversals");
  }
  layout.xaxis.title.text = "Life 2N (reversals)";
  layout.xaxis.range = layout.xaxis.range.map((end) => end + Math.log10(2));
  layout.uirevision = "reversals";
}

async function draw(plot) {
  const source = document.getElementById(plot.dataset.figure);
  if (!source || plot.drawnFrom === source) return;
  const isNew = !plot.drawnFrom;
  plot.drawnFrom = source;
  const { data, layout } = JSON.parse(source.textContent);
  if (document.getElementById(`${plot.id}-reversals`)?.checked) againstReversals(data, layout);
  // On a phone, dragging must scroll the page.
  if (matchMedia("(pointer: coarse)").matches) layout.dragmode = false;
  if (plot.clientWidth < 500) {
    // The legend wraps, and must not take its room from the plot.
    const entries = [...data, ...(layout.shapes ?? [])].filter((each) => each.name && each.showlegend !== false);
    layout.font.size = 11;
    layout.height = (layout.height ?? 340) + (layout.showlegend ? 13 * entries.length : 0);
  }
  if (layout.height) plot.style.height = `${layout.height}px`;
  await Plotly.react(plot, data, layout, CONFIG);
  if (plot.slidTo !== undefined) returnSlider(plot);
  if (!isNew) return;
  plot.on("plotly_relayout", (change) => {
    if (!Object.keys(change).some((name) => name.startsWith("xaxis."))) return;
    const { autorange, range } = plot.layout.xaxis;
    plot.inView = autorange ? {} : { from: range[0], to: range[1] };
    if (plot.closest("[data-zooms]")?.dataset.zooms === plot.id) htmx.trigger(plot, "zoomed");
  });
  plot.on("plotly_click", ({ points }) => {
    const link = points.find((point) => typeof point.customdata === "string");
    if (!link) return;
    const excluding = document.getElementById("excluding")?.checked && link.data.meta?.excludable;
    location.assign(link.customdata + (excluding ? "exclude/" : ""));
  });
}

// A part with data-zooms asks the server for the detail of what that plot has in view.
document.addEventListener("htmx:configRequest", ({ target, detail }) => {
  const inView = document.getElementById(target.dataset.zooms)?.inView ?? {};
  for (const [name, value] of Object.entries(inView)) detail.parameters[name] = value;
  const slider = target.closest("[data-polls], .card")?.querySelector("[data-slides]");
  const slidTo = document.getElementById(slider?.dataset.slides)?.slidTo;
  if (slidTo !== undefined) detail.parameters.slide = slidTo;
});

// What was in view along one axis means nothing along another. This runs before htmx asks.
document.addEventListener("change", ({ target }) => {
  const plot = document.getElementById(target.dataset.unzooms);
  if (plot) plot.inView = {};
}, true);

document.addEventListener("change", ({ target }) => {
  const plot = document.getElementById(target.dataset.redraws);
  if (!plot) return;
  plot.drawnFrom = true;
  draw(plot);
});

// A slider shows one of the traces that have a place on it.
function slide(plot, slider) {
  const visible = plot.data.map(({ meta }) => meta?.slide === undefined || meta.slide === slider.valueAsNumber);
  const { name, meta } = plot.data.find(({ meta }) => meta?.slide === slider.valueAsNumber);
  slider.ariaValueText = slider.labels[0].querySelector("output").value = name;
  plot.slidTo = meta.cycle;
  Plotly.restyle(plot, { visible });
}
document.addEventListener("input", ({ target: slider }) => {
  const plot = document.getElementById(slider.dataset.slides);
  if (plot?.data) slide(plot, slider);
});

// The slider may have moved since the server was asked for these traces.
function returnSlider(plot) {
  const slider = document.querySelector(`[data-slides="${plot.id}"]`);
  const distance = ({ meta }) => Math.abs(meta.cycle - plot.slidTo);
  const slides = plot.data.filter(({ meta }) => meta?.slide !== undefined);
  slider.value = slides.reduce((best, each) => (distance(each) < distance(best) ? each : best)).meta.slide;
  slide(plot, slider);
}

// A slider is not replaced while it is being dragged.
document.addEventListener("htmx:beforeSwap", ({ detail }) => {
  if (detail.target.querySelector("[data-slides]:active")) detail.shouldSwap = false;
});

const drawAll = () => document.querySelectorAll(".plot").forEach(draw);
document.addEventListener("DOMContentLoaded", drawAll);
document.addEventListener("htmx:afterSettle", drawAll);

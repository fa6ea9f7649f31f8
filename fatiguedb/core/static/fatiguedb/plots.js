// Draws each .plot from the JSON figure that its data-figure names, and again after every swap.
const CONFIG = {
  responsive: true,
  displaylogo: false,
  showSendToCloud: false, // or Plotly offers to upload the lab's data
  modeBarButtonsToRemove: ["select2d", "lasso2d", "autoScale2d"],
  toImageButtonOptions: { format: "png", scale: 2 },
};

async function draw(plot) {
  const source = document.getElementById(plot.dataset.figure);
  if (!source || plot.drawnFrom === source) return;
  const isNew = !plot.drawnFrom;
  plot.drawnFrom = source;
  const { data, layout } = JSON.parse(source.textContent);
  // On a phone, dragging must scroll the page.
  if (matchMedia("(pointer: coarse)").matches) layout.dragmode = false;
  await Plotly.react(plot, data, layout, CONFIG);
  if (!isNew) return;
  plot.on("plotly_click", ({ points }) => {
    const link = points.find((point) => typeof point.customdata === "string");
    if (link) location.assign(link.customdata);
  });
}

const drawAll = () => document.querySelectorAll(".plot").forEach(draw);
document.addEventListener("DOMContentLoaded", drawAll);
document.addEventListener("htmx:afterSettle", drawAll);

// The materials that are ticked for comparison. The tab keeps them while their list is paged, sorted and filtered.
const ticks = new Map();

function showTicks() {
  const elsewhere = new Map(ticks);
  for (const box of document.querySelectorAll("[data-ticks]")) {
    box.checked = ticks.has(box.value);
    elsewhere.delete(box.value);
  }
  const buttons = [...ticks].map(([id, name]) => {
    const button = document.createElement("button");
    Object.assign(button, { type: "button", className: "btn btn-sm btn-outline-secondary", textContent: `${name} ×`, ariaLabel: `Untick ${name}` });
    button.dataset.unticks = id;
    return button;
  });
  const inputs = [...elsewhere.keys()].map((id) => {
    const input = Object.assign(document.createElement("input"), { type: "hidden", name: "material", value: id });
    input.setAttribute("form", "compare");
    return input;
  });
  const summary = document.getElementById("ticked");
  summary.querySelector("span").replaceChildren(...buttons, ...inputs);
  summary.hidden = !ticks.size;
}

function keepTicks() {
  sessionStorage.setItem("ticks", JSON.stringify([...ticks]));
  showTicks();
}

// Also after Back, when another page may have changed them.
addEventListener("pageshow", () => {
  ticks.clear();
  for (const [id, name] of JSON.parse(sessionStorage.getItem("ticks")) ?? []) ticks.set(id, name);
  showTicks();
});

document.addEventListener("change", ({ target: box }) => {
  if (!box.matches("[data-ticks]")) return;
  if (box.checked) ticks.set(box.value, box.dataset.ticks);
  else ticks.delete(box.value);
  keepTicks();
});

document.addEventListener("click", ({ target }) => {
  const id = target.dataset.unticks;
  if (!id) return;
  if (id === "all") ticks.clear();
  else ticks.delete(id);
  keepTicks();
});

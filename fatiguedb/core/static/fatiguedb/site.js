// A tab that nobody is looking at does not poll.
document.addEventListener("htmx:beforeRequest", (event) => {
  if (document.hidden && event.target.matches("[data-polls]")) event.preventDefault();
});

// A part that keeps itself up to date: by polling, or by asking again after a failure.
const LIVE = "[data-polls], [hx-trigger*='retry']";

// A reply that never comes must not hold up the polls after it.
document.addEventListener("htmx:configRequest", ({ target, detail }) => {
  if (target.matches(LIVE)) detail.timeout = 60_000;
});

// The units switch comes back to the address that htmx has put in the bar.
document.addEventListener("htmx:replacedInHistory", () => {
  document.getElementById("this-page").value = location.href;
});

// A live page that has lost the site must not pass for current. A reply is noted before its swap,
// which may remove the part that asked.
const showStale = () => (document.getElementById("stale").hidden = !document.querySelector("[data-lost]"));
for (const name of ["beforeOnLoad", "sendError", "timeout"]) {
  document.addEventListener(`htmx:${name}`, ({ target, detail: { xhr } }) => {
    if (!target.matches(LIVE)) return;
    const lost = !xhr.status || xhr.status >= 400;
    target.toggleAttribute("data-lost", lost);
    if (lost) setTimeout(() => target.dispatchEvent(new Event("retry")), 3000);
    showStale();
  });
}
document.addEventListener("htmx:afterSettle", showStale);

// A picker's search box refills the select beside it, and picks the best match.
document.addEventListener("input", async ({ target: box }) => {
  if (!box.dataset.searches) return;
  const select = document.getElementById(box.dataset.fills);
  const asked = box.value;
  const query = new URLSearchParams({ format: "options", q: asked });
  const { options } = await (await fetch(`${box.dataset.searches}?${query}`)).json();
  if (box.value !== asked) return;
  select.replaceChildren(select.options[0], ...options.map(([id, name]) => new Option(name, id)));
  select.selectedIndex = asked && options.length ? 1 : 0;
  select.dispatchEvent(new Event("change", { bubbles: true }));
});

// A select with data-switch shows only the fields that apply to its value.
function applySwitch(select) {
  const cases = JSON.parse(select.dataset.switch);
  const wanted = (cases[select.value] ?? "").split(" ");
  for (const name of Object.values(cases).join(" ").split(" ")) {
    const field = select.form.querySelector(`[data-field="${name}"]`);
    if (field) field.hidden = !wanted.includes(name);
  }
}
const applySwitches = () => document.querySelectorAll("[data-switch]").forEach(applySwitch);
applySwitches();
// After Back, a browser puts back what was chosen, and tells no one.
addEventListener("pageshow", applySwitches);
document.addEventListener("change", ({ target }) => target.dataset.switch && applySwitch(target));

document.addEventListener("click", ({ target }) => target.matches("[data-print]") && print());

// Choosing or dropping files sends them.
document.addEventListener("change", ({ target }) => {
  if (!target.matches("[data-submits]") || !target.files.length) return;
  target.form.querySelector(".sending").hidden = false;
  target.form.submit();
});

// In an import's review, a column's units follow its meaning.
function offerUnits(meaning) {
  const units = JSON.parse(document.getElementById("units").textContent)[meaning.value] ?? [];
  const select = meaning.closest("tr").querySelector("[name=unit]");
  const chosen = select.value;
  select.replaceChildren(new Option("—", ""), ...units.map((unit) => new Option(unit, unit, false, unit === chosen)));
}
document.querySelectorAll("[name=meaning]").forEach(offerUnits);
document.addEventListener("change", ({ target }) => target.name === "meaning" && offerUnits(target));

// What was worked out from a form goes as soon as the form changes, and comes back with the answer.
const previewer = document.querySelector("[data-previews]");
const clearWorking = (within) => within.querySelectorAll("[data-working]").forEach((each) => each.replaceChildren());
if (previewer) {
  const main = document.querySelector("main");
  // An answer that was on its way when the form changed is to the old question.
  let changedSinceAsked = false;
  previewer.addEventListener("htmx:beforeRequest", () => (changedSinceAsked = false));
  previewer.addEventListener("htmx:beforeSwap", ({ detail }) => (detail.shouldSwap &&= !changedSinceAsked));
  main.addEventListener("input", ({ target }) => {
    changedSinceAsked = true;
    if (target.name !== "reason") clearWorking(target.closest("tr") ?? main);
  });
  for (const failure of ["htmx:sendError", "htmx:responseError"]) {
    previewer.addEventListener(failure, () => {
      clearWorking(main);
      main.querySelector("[data-working]").textContent = "Nothing is worked out: the site is not answering.";
    });
  }
}

function resetForms() {
  for (const form of document.forms) form.reset();
  document.querySelectorAll("[data-switch]").forEach(applySwitch);
}

// Back may fetch a page afresh, and put into it what was typed before. It is still the same form,
// so it keeps its key. If the units have changed since, what was typed no longer applies.
addEventListener("pageshow", ({ persisted }) => {
  const keys = [...document.querySelectorAll("[name=form_key]")];
  const units = document.querySelector("[name=typed_in]")?.value;
  const earlier = history.state?.forms;
  if (earlier && !persisted && performance.getEntriesByType("navigation")[0]?.type === "back_forward") {
    if (earlier.keys.length === keys.length) keys.forEach((key, index) => (key.value = earlier.keys[index]));
    if (earlier.units !== units) setTimeout(resetForms);
  }
  history.replaceState({ ...history.state, forms: { keys: keys.map((key) => key.value), units } }, "");
});

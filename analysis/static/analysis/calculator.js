// A calculator's form: what is on screen is what is used.
(() => {
  const form = document.getElementById("inputs");
  const { material, file } = form.elements;

  function isEdited(field) {
    if (field.type === "file") return field.files.length > 0;
    if (field.type === "checkbox" || field.type === "radio") return field.checked !== field.defaultChecked;
    if (!field.options) return "defaultValue" in field && field.value !== field.defaultValue;
    const first = [...field.options].find((option) => option.defaultSelected) ?? field.options[0];
    return field.value !== (first?.value ?? "");
  }
  const shownMaterial = form.elements.curve.dataset.ofMaterial;
  const hasEdits = () => material.value !== shownMaterial || [...form.elements].some(isEdited);

  function refresh() {
    const note = document.getElementById("edited");
    if (note) note.hidden = !hasEdits();
    // What was said of a table is not used for a new file, or for another kind of load.
    const reading = document.getElementById("reading");
    if (!reading) return;
    const source = form.querySelector(`[data-field="${reading.dataset.reads}"]`);
    reading.hidden = source.hidden || (reading.dataset.reads === "file" && isEdited(file));
  }
  document.addEventListener("input", refresh);
  document.addEventListener("change", refresh);

  // One material's curves never stay on offer beside another's name.
  function offerNoCurve(why) {
    form.elements.curve.replaceChildren(new Option(why, ""));
    form.elements.curve.dataset.ofMaterial = "none";
  }
  material.addEventListener("change", () => offerNoCurve("Finding its curves…"));
  for (const failure of ["htmx:sendError", "htmx:responseError"]) {
    material.addEventListener(failure, () => offerNoCurve("Not loaded. Calculate, to list them"));
  }
  addEventListener("pageshow", () => {
    if (material.value !== form.elements.curve.dataset.ofMaterial) htmx.trigger(material, "change");
    refresh();
  });

  // After an edit, Save calculates again, and saves that.
  document.getElementById("save")?.addEventListener("submit", (event) => {
    if (!hasEdits()) return;
    event.preventDefault();
    form.elements.name.value = event.target.elements.name.value;
    document.getElementById("save-as").hidden = false;
    form.requestSubmit();
  });
})();

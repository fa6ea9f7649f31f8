// The grid of tests: pasting from a spreadsheet, moving by keyboard, and answering for a row.
const grid = document.querySelector(".grid");
const rows = grid.tBodies[0].rows;
const given = document.querySelector("[name=given]");
const dialog = document.getElementById("paste-question");
const headings = JSON.parse(document.getElementById("headings").textContent);
const cellsOf = (row) => [...row.querySelectorAll("td:not(.worked-out) input")].filter((cell) => cell.offsetParent);
const cellOf = (row, name) => row.querySelector(`[name=${name}]`);
const changed = (control) => control.dispatchEvent(new Event("input", { bubbles: true }));

function showHeadings() {
  const [load, second] = headings[given.value];
  document.getElementById("column-load").textContent = load;
  Object.assign(document.getElementById("column-second"), { textContent: second, hidden: !second });
  for (const cell of grid.querySelectorAll("[name=second]")) {
    cell.parentElement.hidden = !second;
    if (!second) cell.value = "";
  }
}

function rowAt(index) {
  while (rows.length <= index) {
    const row = grid.tBodies[0].appendChild(rows[0].cloneNode(true));
    row.cells[0].textContent = rows.length;
    Object.assign(row.querySelector("[data-working]"), { id: `working-${rows.length}`, innerHTML: "" });
    for (const cell of row.querySelectorAll("input")) {
      cell.value = "";
      cell.classList.remove("is-invalid");
    }
    setAnswer(row, "");
  }
  return rows[index];
}

function setAnswer(row, answer) {
  cellOf(row, "answer").value = answer;
  const reason = cellOf(row, "reason");
  reason.hidden = answer !== "correction";
  if (reason.hidden) reason.value = "";
}

function say(text, refused = false) {
  const note = Object.assign(document.getElementById("pasted"), { textContent: text, hidden: false });
  note.classList.toggle("note-stop", refused);
}

// Where values have been typed already, a pasted row goes to its specimen's row or to an empty one.
function placesFor(pasted, start) {
  const hasValues = (row) => cellsOf(row).slice(1).some((cell) => cell.value);
  if (!("label" in pasted[0] && [...rows].slice(start).some(hasValues))) return pasted.map((_, down) => start + down);
  const labels = [...rows].map((row) => cellOf(row, "label").value.trim());
  let next = [...rows].findLastIndex((row, index) => labels[index] || hasValues(row)) + 1;
  return pasted.map(({ label }) => {
    const own = label ? labels.indexOf(label) : -1;
    if (own < 0) return next++;
    labels[own] = "";
    return own;
  });
}

function fill(answer, start) {
  const places = placesFor(answer.rows, start);
  if (Math.max(...places) >= grid.dataset.mostRows) {
    return say(`Nothing was pasted: a grid takes ${grid.dataset.mostRows} rows. Import a file for more.`, true);
  }
  given.value = answer.given;
  showHeadings();
  answer.rows.forEach((values, down) => {
    const row = rowAt(places[down]);
    for (const [name, value] of Object.entries(values)) {
      const cell = Object.assign(cellOf(row, name), { value });
      cell.classList.remove("is-invalid");
      if (cell.closest(".fracture")) grid.classList.add("with-fractures");
    }
    setAnswer(row, "");
  });
  say(answer.account);
  changed(given);
}

// The site says what the pasted columns are, or sends a question about them.
async function paste(text, cell, answers = []) {
  const body = new URLSearchParams([["text", text], ["start", cell.name], ["given", given.value], ...answers]);
  for (const name of ["csrfmiddlewaretoken", "typed_in"]) body.set(name, given.form.elements[name].value);
  if ([...rows].some((row) => cellOf(row, "load").value)) body.set("has_loads", "1");
  let answer;
  try {
    answer = await (await fetch(grid.dataset.pastes, { method: "POST", body })).json();
  } catch {
    answer = { refusal: "Nothing was pasted: the site did not answer. Try again." };
  }
  if (!answer.question) {
    dialog.close();
    return answer.refusal ? say(answer.refusal, true) : fill(answer, cell.closest("tr").sectionRowIndex);
  }
  dialog.innerHTML = answer.question;
  const askAgain = () => {
    const fields = [...dialog.querySelectorAll("select")].map((select) => ["field", select.value]);
    paste(text, cell, [...fields, ["header", dialog.querySelector("#has-header").checked ? "yes" : "no"]]);
  };
  dialog.querySelector("[value=paste]").addEventListener("click", askAgain);
  dialog.querySelector("[value=cancel]").addEventListener("click", () => dialog.close());
  if (!dialog.open) dialog.showModal();
}

grid.addEventListener("paste", (event) => {
  const text = event.clipboardData.getData("text/plain").replace(/[\r\n]+$/, "");
  if (!/[\t\r\n]/.test(text) || event.target.closest(".worked-out")) return;
  event.preventDefault();
  paste(text, event.target);
});
dialog.addEventListener("input", (event) => event.stopPropagation());

// Enter moves down, as in a spreadsheet, instead of saving a half-filled grid.
grid.addEventListener("keydown", (event) => {
  const step = { Enter: 1, ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (!step || !event.target.matches("input") || (event.target.list && event.key !== "Enter")) return;
  event.preventDefault();
  const row = event.target.closest("tr");
  const next = rowAt(Math.max(0, row.sectionRowIndex + step));
  cellsOf(next)[Math.max(0, cellsOf(row).indexOf(event.target))].focus();
});

// A button beside a row answers its question.
grid.addEventListener("click", ({ target: button }) => {
  if (!button.dataset.cell) return;
  const row = button.closest("tr");
  const label = cellOf(row, "label");
  const load = cellOf(row, "load");
  for (const cell of [label, load]) cell.classList.remove("is-invalid");
  if (button.dataset.cell === "label") label.value = button.value;
  else if (button.dataset.cell === "load") load.value = cellOf(row, "second").value = "";
  else setAnswer(row, button.value);
  (button.value === "correction" ? cellOf(row, "reason") : label).focus();
  changed(cellOf(row, button.dataset.cell));
});

grid.addEventListener("input", ({ target }) => {
  target.classList.remove("is-invalid");
  if (target.name === "label") setAnswer(target.closest("tr"), "");
});
document.getElementById("add-row").addEventListener("click", () => cellsOf(rowAt(rows.length))[0].focus());
document.getElementById("add-fractures").addEventListener("click", () => {
  grid.classList.add("with-fractures");
  cellOf(rows[0], "fracture_location").focus();
});
given.addEventListener("change", showHeadings);
showHeadings();

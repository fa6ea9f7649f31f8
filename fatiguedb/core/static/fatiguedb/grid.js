// The grid of tests: pasting from a spreadsheet, moving by keyboard, and adding rows.
const grid = document.querySelector(".grid");
const rows = grid.tBodies[0].rows;
const given = document.querySelector("[name=given]");
const headings = JSON.parse(document.getElementById("headings").textContent);
const cellsOf = (row) => [...row.querySelectorAll("input")].filter((cell) => !cell.parentElement.hidden);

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
    Object.assign(row.querySelector(".worked-out div"), { id: `working-${rows.length}`, innerHTML: "" });
    for (const cell of row.querySelectorAll("input")) {
      cell.value = "";
      cell.classList.remove("is-invalid");
    }
  }
  return rows[index];
}

grid.addEventListener("paste", (event) => {
  const text = event.clipboardData.getData("text/plain").replace(/[\r\n]+$/, "");
  if (!/[\t\r\n]/.test(text)) return;
  event.preventDefault();
  const start = event.target.closest("tr");
  const column = cellsOf(start).indexOf(event.target);
  const lines = text.split(/\r\n|\r|\n/).map((line) => line.replace(/\t+$/, "").split("\t"));
  const room = cellsOf(start).length - column;
  if (lines.some((line) => line.length > room)) {
    return alert(`Nothing was pasted: from this cell, the grid has only ${room} columns.`);
  }
  if (start.sectionRowIndex + lines.length > grid.dataset.mostRows) {
    return alert(`Nothing was pasted: a grid takes ${grid.dataset.mostRows} rows. Import a file for more.`);
  }
  lines.forEach((line, down) => {
    const cells = cellsOf(rowAt(start.sectionRowIndex + down));
    line.forEach((value, across) => (cells[column + across].value = value.trim()));
  });
  event.target.dispatchEvent(new Event("input", { bubbles: true }));
});

// Enter moves down, as in a spreadsheet, instead of saving a half-filled grid.
grid.addEventListener("keydown", (event) => {
  const step = { Enter: 1, ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (!step || (event.target.list && event.key !== "Enter")) return;
  event.preventDefault();
  const row = event.target.closest("tr");
  const next = rowAt(Math.max(0, row.sectionRowIndex + step));
  cellsOf(next)[cellsOf(row).indexOf(event.target)].focus();
});

grid.addEventListener("input", ({ target }) => target.classList.remove("is-invalid"));
document.getElementById("add-row").addEventListener("click", () => cellsOf(rowAt(rows.length))[0].focus());
given.addEventListener("change", showHeadings);
showHeadings();

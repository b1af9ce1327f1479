// Conveniences only: every page works without them.
"use strict";

for (const form of document.querySelectorAll("form")) {
  form.addEventListener("formdata", ({ formData }) => {
    for (const [name, value] of [...formData]) if (value === "") formData.delete(name);
  });
  form.addEventListener("submit", () => document.body.classList.add("waiting"));
  // Another basis has its own unlocking, or none.
  form.querySelector("select[name=basis]")?.addEventListener("change", () => {
    form.elements.unlocking.value = "";
  });
}
addEventListener("pageshow", () => document.body.classList.remove("waiting"));
addEventListener("beforeprint", () => {
  for (const folded of document.querySelectorAll("details.numbers")) folded.open = true;
});

// The arrow keys move between a table's numbers.
const MOVES = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };
addEventListener("keydown", (event) => {
  const cell = event.target.closest?.(".figures td");
  if (!cell || !(event.key in MOVES) || event.altKey || event.ctrlKey || event.metaKey) return;
  const [down, across] = MOVES[event.key];
  const rows = cell.closest("table").rows;
  let row = cell.parentElement.rowIndex + down;
  let column = cell.cellIndex + across;
  for (; rows[row] && column > 0 && column < rows[0].cells.length; row += down, column += across) {
    const next = rows[row].cells[column]?.querySelector("a");
    if (next) {
      event.preventDefault();
      return next.focus();
    }
  }
});

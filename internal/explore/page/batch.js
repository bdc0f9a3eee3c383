"use strict";

const table = document.getElementById("answers");
const body = table.tBodies[0];
const words = document.getElementById("words");
const kind = document.getElementById("kind");
const rows = Array.from(body.rows, (element) => ({
  element,
  kinds: element.dataset.kind.split(" "),
  text: Array.from(element.cells, (cell) => (cell.matches(".number") ? "" : cell.textContent)).join(" ").toLowerCase(),
}));

function filter() {
  const wanted = words.value.toLowerCase().split(/\s+/);
  let shown = 0;
  for (const row of rows) {
    const matches = (!kind.value || row.kinds.includes(kind.value)) && wanted.every((word) => row.text.includes(word));
    row.element.hidden = !matches;
    shown += matches;
  }
  document.getElementById("shown").textContent = `${shown.toLocaleString("en")} of ${rows.length.toLocaleString("en")} rows`;
}

// Numbers sort by their data-key, largest first; empty cells always come last.
function sort(header) {
  const numeric = header.matches(".number");
  const before = header.getAttribute("aria-sort");
  const descending = before ? before === "ascending" : numeric;
  for (const other of header.parentElement.cells) other.removeAttribute("aria-sort");
  header.setAttribute("aria-sort", descending ? "descending" : "ascending");

  const compare = numeric ? (a, b) => a - b : new Intl.Collator("en", { numeric: true }).compare;
  for (const row of rows) {
    const cell = row.element.cells[header.cellIndex];
    row.key = numeric ? cell.dataset.key : cell.textContent.trim();
  }
  rows.sort((a, b) => (a.key && b.key ? compare(a.key, b.key) * (descending ? -1 : 1) : !a.key - !b.key));
  body.replaceChildren(); // moving rows within a large table is slow
  body.append(...rows.map((row) => row.element));
}

for (const header of table.tHead.rows[0].cells) header.addEventListener("click", () => sort(header));
words.addEventListener("input", filter);
kind.addEventListener("change", filter);
document.querySelector(".controls").hidden = false;
filter();

// Sorts a table by the heading that is clicked, and filters it by its search box.

const collator = new Intl.Collator(undefined, { numeric: true });

function sortBy(heading) {
  const body = heading.closest("table").tBodies[0];
  const sign = heading.ariaSort === "ascending" ? -1 : 1;
  const size = (cell) => Number(cell.dataset.size ?? -Number.MAX_VALUE);
  const compare = heading.matches(".figure")
    ? (a, b) => size(a) - size(b)
    : (a, b) => collator.compare(a.textContent, b.textContent);
  const column = heading.cellIndex;
  body.append(...[...body.rows].sort((a, b) => sign * compare(a.cells[column], b.cells[column])));
  for (const other of heading.parentNode.cells) other.ariaSort = null;
  heading.ariaSort = sign > 0 ? "ascending" : "descending";
}

function filter(panel, text) {
  const holds = (cell) => cell.textContent.toLowerCase().includes(text);
  for (const row of panel.querySelectorAll("tbody tr")) row.hidden = ![...row.cells].some(holds);
}

for (const panel of document.querySelectorAll(".table")) {
  for (const heading of panel.querySelectorAll("th")) heading.onclick = () => sortBy(heading);
  panel.oninput = (event) => filter(panel, event.target.value.trim().toLowerCase());
}

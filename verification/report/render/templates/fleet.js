// Sorts, filters and searches the table of ships. Only the rows in view are in the document.
(() => {
  const [table, search, verdict, decision, shown, more] =
    ["ships", "search", "verdict", "decision", "shown", "more"].map(id => document.getElementById(id));
  const tiles = document.querySelectorAll(".counts button");
  const plain = text => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
  const ships = [...table.tBodies[0].rows].map((row, rank) => (
    { row, rank, text: plain(row.cells[1].textContent + " " + row.cells[2].textContent) }));
  for (const { row } of ships) row.hidden = false;

  function show(limit = +more.value) {
    const words = plain(search.value).split(/\s+/);
    const found = ships.filter(({ row, text }) => words.every(word => text.includes(word))
      && ["", row.dataset.verdict].includes(verdict.value)
      && ["", row.dataset.decision].includes(decision.value));
    const rows = found.slice(0, limit).map(ship => ship.row);
    table.tBodies[0].replaceChildren(...rows);
    shown.textContent = `Showing ${rows.length} of ${found.length} ships`
      + (found.length < ships.length ? ` that match, out of ${ships.length}` : "");
    more.hidden = rows.length === found.length;
    for (const tile of tiles) tile.setAttribute("aria-pressed", tile.value === verdict.value);
  }

  // Blanks sort last either way, and ties keep their rank.
  function sortBy(header) {
    const sign = header.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    for (const other of header.parentNode.cells) other.removeAttribute("aria-sort");
    header.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    const figures = header.classList.contains("r");
    for (const ship of ships) {
      const text = ship.row.cells[header.cellIndex].firstChild.textContent.trim();
      ship.blank = text === "–";
      ship.key = figures ? parseFloat(text.replace("−", "-").replaceAll(",", "")) : text;
    }
    const compare = figures ? (a, b) => a - b : new Intl.Collator("en", { numeric: true }).compare;
    ships.sort((a, b) => a.blank - b.blank || sign * compare(a.key, b.key) || a.rank - b.rank);
    show();
  }

  for (const control of [search, verdict, decision]) control.addEventListener("input", () => show());
  for (const header of table.tHead.rows[0].cells) header.addEventListener("click", () => sortBy(header));
  for (const tile of tiles) tile.addEventListener("click", () => {
    verdict.value = verdict.value === tile.value ? "" : tile.value;
    show();
  });
  more.addEventListener("click", () => show(4 * table.tBodies[0].rows.length));
  addEventListener("beforeprint", () => show(Infinity));
  addEventListener("pageshow", () => show());  // by then the browser has restored the filters
  show();
})();

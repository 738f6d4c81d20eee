// Sorting and filtering of the tables. Users' text is only ever set as textContent.
const words = JSON.parse(document.body.dataset.words);

function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

// Not a real button, which Chromium leaves out of a header that it repeats on the next page.
function asButton(cell, onclick, title = "") {
  const onkeydown = (event) => event.key === "Enter" && onclick();
  cell.append(make("span", { role: "button", tabIndex: 0, title, onclick, onkeydown }, ...cell.childNodes));
}

const collator = new Intl.Collator(document.documentElement.lang, { numeric: true });

function sortBy(table, header) {
  const rising = header.getAttribute("aria-sort") !== "ascending";
  for (const other of header.parentNode.cells) other.removeAttribute("aria-sort");
  header.setAttribute("aria-sort", rising ? "ascending" : "descending");
  const keyed = [...table.tBodies[0].rows].map((row) => {
    const text = row.cells[header.cellIndex].textContent;
    const number = /^[-+]?[\d,.]+(e[-+]?\d+)?%?$/.test(text) ? parseFloat(text.replaceAll(",", "")) : NaN;
    return { row, text, number, empty: text === "" || text === "–" };
  });
  const compare = (a, b) => (isNaN(a.number + b.number) ? collator.compare(a.text, b.text) : a.number - b.number);
  keyed.sort((a, b) => a.empty - b.empty || (rising ? compare(a, b) : compare(b, a)));
  for (const { row } of keyed) table.tBodies[0].append(row);
}

for (const table of document.querySelectorAll("table")) {
  const rows = [...table.tBodies[0].rows];
  for (const header of rows.length > 2 ? table.tHead.rows[0].cells : []) {
    asButton(header, () => sortBy(table, header));
  }
  if (rows.length > 10) {
    const box = make("input", { type: "search", className: "filter", placeholder: words.filter, ariaLabel: words.filter });
    box.oninput = () => {
      const wanted = box.value.trim().toLowerCase();
      for (const row of rows) {
        row.classList.toggle("filtered", ![...row.cells].some((cell) => cell.textContent.toLowerCase().includes(wanted)));
      }
    };
    table.parentNode.before(box);
  }
}

// Folded tables are written open, so that they also read and print without scripts.
const folds = [...document.querySelectorAll("details")];
for (const fold of folds) fold.open = false;
addEventListener("beforeprint", () => folds.forEach((fold) => (fold.open = true)));

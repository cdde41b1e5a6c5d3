// Small conveniences. Every page works without them.
const root = document.documentElement;
if (localStorage.theme) root.dataset.theme = localStorage.theme;

document.addEventListener("click", ({ target }) => {
  if (target.closest("[data-theme-switch]")) {
    const system = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
    const next = (root.dataset.theme || system) === "dark" ? "light" : "dark";
    localStorage.theme = root.dataset.theme = next;
  }
  if (target.closest("[data-print]")) print();
  const filler = target.closest("[data-fill]");
  if (filler) {
    const input = document.getElementById(filler.dataset.fill);
    input.value = filler.value;
    input.focus();
    announce(input);
  }
  const chooser = target.closest("[data-choose]");
  if (chooser) {
    const radios = [...document.getElementsByName(chooser.dataset.choose)];
    const radio = radios.find((each) => each.value === chooser.value);
    radio.checked = true;
    announce(radio);
  }
  const adder = target.closest("[data-add-row]");
  if (adder) addRow(adder.dataset.addRow, adder.dataset.values?.split("|"));
  if (target.closest("[data-remove-row]")) removeRow(target.closest(".row"));
  if (target.dataset.ticks) {
    for (const box of document.querySelectorAll(target.dataset.ticks)) box.checked = target.checked;
  }
});

const announce = (element) => element.dispatchEvent(new Event("input", { bubbles: true }));
const cells = (row) => [...row.querySelectorAll("input")];
const fill = (row, values = []) => cells(row).forEach((cell, at) => (cell.value = values[at] ?? ""));

// Given values go to the row that already has their first, or to an empty row, or to a new one.
function addRow(name, values) {
  const rows = document.querySelector(`[data-rows="${name}"]`);
  const starting = (text) => [...rows.children].find((row) => cells(row)[0].value === text);
  const row =
    (values && (starting(values[0]) ?? starting(""))) ??
    rows.appendChild(rows.lastElementChild.cloneNode(true));
  fill(row, values);
  cells(row).at(values ? -1 : 0).focus();
  announce(rows);
}

function removeRow(row) {
  const rows = row.parentElement;
  if (rows.children.length > 1) row.remove();
  else fill(row);
  cells(rows.lastElementChild)[0].focus();
  announce(rows);
}

document.addEventListener("input", ({ target }) => {
  if (!target.dataset.narrows) return;
  const wanted = target.value.toLowerCase();
  for (const row of document.querySelectorAll(target.dataset.narrows)) {
    row.hidden = !row.textContent.toLowerCase().includes(wanted);
  }
});

// What is typed while a page still loads would never reach its filter or preview.
let lastTyped;
document.addEventListener("input", ({ target }) => (lastTyped = target));
document.addEventListener("htmx:load", () => lastTyped && announce(lastTyped), { once: true });

// A preview that failed must not leave the last one's checks and price standing.
for (const failure of ["htmx:responseError", "htmx:sendError"]) {
  document.addEventListener(failure, ({ target }) => {
    if (target.id !== "preview") return;
    target.innerHTML = '<p class="notice warning">The preview could not be updated. Reload the page: what you typed is kept.</p>';
  });
}

// Cells that arrive after a filter has replaced their table have nowhere to go.
document.addEventListener("htmx:beforeSwap", ({ detail }) => {
  const asker = detail.requestConfig.elt;
  if (asker.matches("[data-fills-cells]") && !asker.isConnected) detail.shouldSwap = false;
});

document.addEventListener("DOMContentLoaded", () => {
  document.querySelector("[aria-invalid=true]")?.focus();
});

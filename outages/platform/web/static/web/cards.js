// On a phone, a list that is too wide becomes cards, in which each value has its column's title.
function makeCards() {
  if (!matchMedia("(max-width: 48rem)").matches) return;
  for (const table of document.querySelectorAll(".scroll > table:has(thead):not(.heat, .stacking, .plot *, .picker *)")) {
    if (table.offsetWidth > table.parentElement.clientWidth + 1) table.classList.add("cards");
    if (!table.classList.contains("cards")) continue;
    const titles = [...table.tHead.rows[0].cells].map((cell) => cell.textContent.trim());
    for (const cell of table.querySelectorAll("td:not([colspan], [colspan] ~ *)")) {
      const text = cell.textContent.trim();
      const isAll = (selector) => cell.querySelector(selector)?.textContent.trim() === text;
      cell.dataset.label ??= titles[cell.cellIndex] ?? "";
      cell.classList.toggle("blank", text === "—");
      cell.classList.toggle("long", /.{40}|\S{21}/.test(text));
      cell.classList.toggle("name", isAll("a:not(.button)") && (!cell.cellIndex || cell.matches(".name:first-child + *")));
      cell.classList.toggle("state", isAll(".badge") && cell.matches('.name ~ [data-label="Status"]'));
    }
  }
}
for (const name of ["DOMContentLoaded", "htmx:afterSettle"]) document.addEventListener(name, makeCards);
matchMedia("(max-width: 48rem)").addEventListener("change", makeCards);

document.addEventListener("click", ({ target }) => {
  const button = target.closest(".unfolder");
  button?.setAttribute("aria-expanded", button.getAttribute("aria-expanded") !== "true");
});

document.addEventListener("DOMContentLoaded", () => {
  for (const tab of document.querySelectorAll(".tabs > [aria-current]")) {
    const { left, right } = tab.getBoundingClientRect();
    if (right > innerWidth) tab.parentElement.scrollLeft = left - innerWidth / 3;
  }
});

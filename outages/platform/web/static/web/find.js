// The keys of search: / reaches a list's box or the sidebar's, and Ctrl-K or ⌘K always the sidebar's.
document.addEventListener("keydown", (event) => {
  const { key, target } = event;
  const everything = document.getElementById("find");
  if (!everything) return;
  const go = (element) => {
    event.preventDefault();
    element.focus();
  };
  if (key === "k" && (event.ctrlKey || event.metaKey)) return go(everything);
  if (key === "/" && !target.closest("input, textarea, select")) return go(document.querySelector("input[type=search]") ?? everything);
  if (!target.closest(".find")) return;
  const stops = [everything, ...document.querySelectorAll("#found a")];
  const step = { ArrowDown: 1, ArrowUp: -1 }[key];
  if (step) return go(stops.at((stops.indexOf(target) + step) % stops.length));
  if (key !== "Escape") return;
  go(everything);
  document.getElementById("found").replaceChildren();
});

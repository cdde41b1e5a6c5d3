// Keeps what is typed into a form through the back button, a reload and signing in again.
// It stays in this tab, for this user, and goes when they sign out. Passwords are never kept.
(() => {
  // With its key a form files once, and with its version it cannot overwrite a later edit.
  const KEPT_HIDDEN = ["key", "version"];
  const here = () => location.pathname + location.search;
  const read = (name) => JSON.parse(sessionStorage.getItem(name));
  const write = (name, value) => sessionStorage.setItem(name, JSON.stringify(value));
  const isTicked = (control) => control.type === "radio" || control.type === "checkbox";
  const typedIn = (form) => [...form.querySelectorAll("input[name]:not([type=hidden]), select[name], textarea[name]")];
  const controls = (form) => [
    ...typedIn(form).filter((each) => each.type !== "file"),
    ...KEPT_HIDDEN.flatMap((name) => [...form.querySelectorAll(`[type=hidden][name=${name}]`)]),
  ];
  const isKept = (form) =>
    form?.matches("main[data-user] form[method=post]") && typedIn(form).length && !form.querySelector("[type=password]");

  // A page's forms change with its record, so one with no ID is known by its fields and buttons.
  function nameOf(form) {
    const fields = new Set(typedIn(form).map((each) => each.name));
    const buttons = [...form.querySelectorAll("button[name]")].map((each) => each.value);
    return form.getAttribute("id") ?? [form.getAttribute("action"), ...fields, ...buttons].join();
  }

  let visit;

  function keep(form) {
    if (!visit || !isKept(form)) return;
    const values = {};
    for (const each of controls(form)) {
      values[each.name] ??= [];
      if (each.multiple) values[each.name].push(...[...each.selectedOptions].map((option) => option.value));
      else if (each.checked || !isTicked(each)) values[each.name].push(each.value);
    }
    const hadFile = typedIn(form).some((each) => each.files?.length);
    form.setAttribute("autocomplete", "off"); // The browser would restore the values without the key.
    write(visit, { ...read(visit), [nameOf(form)]: { values, hadFile } });
    write("last", { visit, page: here() });
  }

  function restore(form, { values, hadFile }) {
    for (const rows of form.querySelectorAll("[data-rows]")) {
      const wanted = values[rows.querySelector("[name]").name]?.length ?? rows.children.length;
      while (rows.children.length < wanted) rows.append(rows.lastElementChild.cloneNode(true));
      while (rows.children.length > wanted) rows.lastElementChild.remove();
    }
    for (const each of controls(form).filter(({ name }) => name in values)) {
      const [kept, before] = [values[each.name], each.value];
      if (each.multiple) for (const option of each.options) option.selected = kept.includes(option.value);
      else if (isTicked(each)) each.checked = kept.includes(each.value);
      else each.value = kept.shift() ?? "";
      if (each.value !== before && each.type !== "hidden") each.closest("details")?.setAttribute("open", "");
    }
    const notice = Object.assign(document.createElement("p"), { className: "notice", role: "status" });
    const afresh = Object.assign(document.createElement("a"), { href: here(), textContent: "Start afresh" });
    afresh.addEventListener("click", () => sessionStorage.removeItem(visit));
    notice.append(`This is what you had typed.${hadFile ? " Choose the file again." : ""} `, afresh);
    notice.dataset.restored = "";
    form.prepend(notice);
    form.setAttribute("autocomplete", "off");
  }

  document.addEventListener("DOMContentLoaded", () => {
    const { user, returnsTo } = document.querySelector("main")?.dataset ?? {};
    if (returnsTo && returnsTo === read("last")?.page) write("interrupted", read("last"));
    if (!user) return;
    if (read("user") !== user) sessionStorage.clear();
    write("user", user);
    const forms = [...document.forms].filter(isKept);
    if (!forms.length) return;
    visit = history.state?.visit;
    if (read("interrupted")?.page === here()) {
      visit = read("interrupted").visit;
      sessionStorage.removeItem("interrupted");
    }
    visit ??= `visit ${Date.now()} ${Math.random()}`;
    // This also makes the answer to a POST a page that the back button can fetch again.
    history.replaceState({ ...history.state, visit }, "");
    for (const form of forms) {
      const kept = read(visit)?.[nameOf(form)];
      if (form.querySelector("[data-was-sent]")) keep(form);
      else if (kept) restore(form, kept);
    }
  });
  document.addEventListener("input", ({ target }) => keep(target.closest("form")));
  document.addEventListener("submit", ({ target }) => {
    if (target.matches("[data-forgets]")) sessionStorage.clear();
    else keep(target);
  });
})();

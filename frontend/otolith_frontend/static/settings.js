// The settings form: shows only what applies, and submits only what was changed.
import { attempt, startRun } from "./api.js";
import { valueOf } from "./fields.js";
import { keepPreviewing } from "./preview.js";
import { offerRows, restoreRows } from "./rows.js";

const form = document.getElementById("settings");
const entered = (control) => (control.type === "checkbox" ? control.checked : control.value.trim());
const removedRows = () => [...form.querySelectorAll("tr.removed")];
let controls, byPath, conditional;

function survey() {
  controls = [...form.querySelectorAll("[data-path]")];
  byPath = new Map(controls.map((control) => [JSON.parse(control.dataset.path).join("\n"), control]));
  conditional = [...form.querySelectorAll("[data-shown-if]")].map((part) => [part, JSON.parse(part.dataset.shownIf)]);
}

survey();
// A row that is added later has no initial values, and so is sent whole.
const initial = new Map(controls.map((control) => [control, served(control)]));

// Not the present value, which the user may have typed, or the browser restored, before this script ran.
function served(control) {
  if (control.options) return ([...control.options].find((each) => each.defaultSelected) ?? control.options[0]).value.trim();
  return control.type === "checkbox" ? control.defaultChecked : control.defaultValue.trim();
}

function applies([path, rule]) {
  const control = byPath.get(path.join("\n"));
  if (!control) return true;
  return Array.isArray(rule) ? rule.includes(entered(control)) : Number(entered(control)) >= rule.min;
}

// A value typed into a field that no longer applies is not sent.
const changed = () => controls.filter((control) => entered(control) !== initial.get(control) && !control.closest("[hidden], .removed"));

function refresh() {
  for (const [part, conditions] of conditional) part.hidden = !conditions.every(applies);
  for (const table of form.querySelectorAll("table.grid")) {
    const rows = [...table.rows];
    for (let column = 1; column < rows[0].cells.length; column++) {
      const unused = !rows.some((row) => row.cells[column].querySelector(":scope > :is(span, button):not([hidden])"));
      for (const row of rows) row.cells[column].hidden = unused;
    }
  }
  const edited = new Set(changed());
  for (const control of controls) control.classList.toggle("changed", edited.has(control));
  const counts = {
    changed: [...edited].filter((control) => initial.has(control)).length,
    added: form.querySelectorAll("tr.added").length,
    removed: removedRows().length,
  };
  const said = Object.entries(counts).flatMap(([what, count]) => (count ? [`${count} ${what}`] : []));
  document.getElementById("change-count").textContent = said.join(", ") || "Nothing changed yet";
}

function submission() {
  const request = JSON.parse(form.dataset.submission);
  function set(path, value) {
    const group = path.slice(0, -1).reduce((outer, key) => (outer[key] ??= Object.create(null)), request.config);
    group[path.at(-1)] = value;
  }
  for (const row of removedRows()) set(JSON.parse(row.dataset.row), null);
  for (const control of changed()) set(JSON.parse(control.dataset.path), valueOf(control));
  return request;
}

function pointAt(setting) {
  const within = controls.filter((control) => `${JSON.parse(control.dataset.path).join(".")}.`.startsWith(`${setting}.`));
  const control = within.find((each) => each.classList.contains("changed")) ?? within.find((each) => !each.closest("[hidden]"));
  if (!control) return;
  control.closest("details")?.setAttribute("open", "");
  control.ariaInvalid = "true";
  control.focus();
  control.scrollIntoView({ block: "center" });
}

form.addEventListener("input", ({ target }) => {
  target.ariaInvalid = null;
  if (target.closest(".set-all")) {
    const column = target.closest("td").cellIndex;
    for (const row of target.closest("tbody").rows) {
      const control = row.cells[column].querySelector("[data-path]");
      if (control) control.value = target.value || initial.get(control);
    }
  }
  refresh();
});
form.addEventListener("reset", () => {
  restoreRows(form);
  survey();
  setTimeout(refresh);
});
offerRows(form, () => {
  survey();
  form.dispatchEvent(new Event("input"));
});
form.addEventListener("submit", async (event) => {
  event.preventDefault();
  const error = await attempt(form.querySelector("[type=submit]"), async () => startRun(submission()));
  if (error?.setting) pointAt(error.setting);
});
refresh();
form.querySelector("[type=submit]").disabled = false; // until now it would have reloaded the page
if (document.getElementById("preview")) keepPreviewing(form, submission);

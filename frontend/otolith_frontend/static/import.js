// The import page: answers, corrections and edits are gathered, and saved together as a new version of the dataset.
import { attempt, call } from "./api.js";
import { Sheet } from "./sheet.js";

const form = document.getElementById("tables");
const api = `/api/v1/datasets/${form.dataset.dataset}`;
const [units, indices] = [form.dataset.units, form.dataset.indices].map((text) => JSON.parse(text));
const tables = [...form.querySelectorAll("tbody[data-key]")];
const sheets = new Map();
let stocks; // fetched when the first table is opened
let isLeaving = false;

const valueOf = (input) => (input.type === "checkbox" ? input.checked : input.value.trim());
const atFirst = new Map([...form.querySelectorAll("[data-setting]")].map((input) => [input, valueOf(input)]));
const inputsOf = (table) => [...table.querySelectorAll("[data-setting]")];
const differs = (input) => valueOf(input) !== atFirst.get(input);
const changedTables = () => tables.filter((table) => inputsOf(table).some(differs) || sheets.get(table)?.isChanged);

function timingOf(table) {
  const texts = [...table.querySelectorAll("[data-setting=timing]")].map(valueOf).filter(Boolean);
  const ends = texts.map((text) => Number(text.replace(",", ".")));
  if (!ends.every((end) => end >= 0 && end <= 1)) throw new Error("A timing is a fraction of the year, from 0 to 1.");
  return ends.length ? [ends[0], ends.at(-1)] : null;
}

function correctionOf(table) {
  const correction = Object.fromEntries(inputsOf(table).filter(differs).map((input) => [input.dataset.setting, valueOf(input)]));
  if ("timing" in correction) correction.timing = timingOf(table);
  if ("role" in correction) {
    correction.unit = table.querySelector("[data-setting=unit]").value || null;
    if (!indices.includes(correction.role)) correction.timing = null;
  } else if (correction.unit === "") delete correction.unit;
  if (sheets.get(table)?.isChanged) {
    if ("rows" in correction || "decimal" in correction) throw new Error("Save the change to how the file is read before you edit its numbers.");
    correction.edit = { ...sheets.get(table).edit, decimal: table.querySelector(".mark").value || null };
  }
  return correction;
}

function answers() {
  const chosen = [...document.querySelectorAll("#questions :is(select, input:checked)")].filter((input) => input.value);
  return chosen.flatMap((input) => Object.entries(JSON.parse(input.value)));
}

async function save() {
  const changes = {};
  for (const [key, change] of [...answers(), ...changedTables().map((table) => [table.dataset.key, correctionOf(table)])]) {
    changes[key] = { ...changes[key], ...change };
  }
  if (!Object.keys(changes).length) throw new Error("Choose an answer first.");
  const dataset = await call("POST", `${api}/versions`, { tables: changes });
  isLeaving = true;
  location.assign(`/datasets/${dataset.id}${location.search}`);
}

// A run would use the saved data, so it waits until the changes are saved or discarded.
function showState(error = "") {
  const count = changedTables().length;
  for (const input of atFirst.keys()) input.classList.toggle("changed", differs(input));
  for (const button of document.querySelectorAll("[data-run]")) {
    Object.assign(button, { disabled: count > 0, title: count ? "Save or discard your changes first" : "" });
  }
  document.getElementById("saving").hidden = !count && !error;
  document.getElementById("save-status").textContent = count ? `${count} table${count === 1 ? "" : "s"} changed` : "";
  document.getElementById("save-error").textContent = error.replaceAll(/body\.tables\.|(\.edit)?(?=: Value error)|Value error, /g, "");
}

function followRole(table, role) {
  const unit = table.querySelector("[data-setting=unit]");
  const isOwn = !differs(table.querySelector("[data-setting=role]"));
  const choices = units[role].map((each) => new Option(each));
  unit.replaceChildren(...(isOwn ? choices : [new Option("as stated", ""), ...choices]));
  if (isOwn) unit.value = atFirst.get(unit);
  unit.hidden = !choices.length;
  table.querySelector(".timing").hidden = !indices.includes(role);
}

async function toggle(table, button) {
  if (!sheets.has(table)) {
    stocks ??= (await call("GET", `${api}/import?numbers=true`)).stocks;
    const { numbers } = stocks.flatMap((stock) => stock.tables).find((each) => each.key === table.dataset.key);
    const readOnly = !table.querySelector(".editing");
    sheets.set(table, new Sheet(table.querySelector(".sheet"), numbers, { readOnly, onChange: showState }));
  }
  const row = table.querySelector(".numbers");
  row.hidden = !row.hidden;
  button.ariaExpanded = String(!row.hidden);
}

for (const table of tables) {
  const open = table.querySelector(".open");
  open.addEventListener("click", () => attempt(open, () => toggle(table, open)).then(() => open.focus({ preventScroll: true })));
  table.querySelector("[data-setting=role]").addEventListener("input", (event) => followRole(table, event.target.value));
  for (const button of table.querySelectorAll("[data-add]")) {
    button.addEventListener("click", () => sheets.get(table).add(button.dataset.add));
  }
}

form.addEventListener("input", (event) => event.target.dataset.setting && showState());
form.addEventListener("submit", async (event) => {
  event.preventDefault();
  const button = form.querySelector("#saving button");
  if (!changedTables().length || button.disabled) return;
  button.disabled = true;
  await save().catch((error) => showState(error.message));
  button.disabled = isLeaving;
});
document.getElementById("answer")?.addEventListener("click", (event) => attempt(event.target, save));
document.getElementById("discard").addEventListener("click", () => {
  isLeaving = true;
  location.reload();
});
addEventListener("beforeunload", (event) => !isLeaving && changedTables().length && event.preventDefault());

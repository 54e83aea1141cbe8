// The form of a sensitivity grid: a row for each setting, with the values to try.
import { ApiError, attempt, call } from "./api.js";
import { valueOf } from "./fields.js";

const form = document.getElementById("grid");
const list = document.getElementById("axes");
const made = (tag, properties) => Object.assign(document.createElement(tag), properties);
const axisOf = (row) => JSON.parse(row.querySelector("select").selectedOptions[0].dataset.axis ?? "null");

function showValues(row) {
  const axis = axisOf(row);
  const place = row.querySelector(".values");
  place.replaceChildren();
  row.querySelector(".caption").textContent = axis ? `${axis.explanation} Now: ${axis.present}.` : "";
  for (const [value, words] of axis?.choices ?? []) {
    const label = place.appendChild(made("label"));
    label.append(made("input", { type: "checkbox", value: JSON.stringify(value), checked: axis.choices.length === 2 }), ` ${words}`);
  }
  if (axis && !axis.choices.length) {
    const between = axis.kind === "numbers" ? "semicolons between the lists" : "spaces between";
    const input = made("input", { type: "text", required: true, spellcheck: false, ariaLabel: `Values of ${axis.label}` });
    input.dataset.path = JSON.stringify([axis.name]);
    place.appendChild(made("label")).append(`Values, with ${between}`, input);
  }
}

function valuesOf(row) {
  const input = row.querySelector("input[type=text]");
  if (!input) return [...row.querySelectorAll("input:checked")].map((box) => JSON.parse(box.value));
  const numbers = (value) => valueOf({ value, ariaLabel: input.ariaLabel, dataset: { ...input.dataset, kind: "numbers" } });
  return axisOf(row).kind === "numbers" ? input.value.split(";").filter((each) => each.trim()).map(numbers) : numbers(input.value);
}

function axes() {
  const found = {};
  for (const row of [...list.children].filter(axisOf)) {
    const { name, label } = axisOf(row);
    if (name in found) throw new ApiError({ detail: `${label} is chosen twice.` });
    found[name] = valuesOf(row);
  }
  return found;
}

function count() {
  let words;
  try {
    const sizes = Object.values(axes()).map((values) => values.length);
    const total = sizes.reduce((product, size) => product * size, sizes.length && 1);
    const over = total > form.dataset.most ? `, over the limit of ${form.dataset.most}` : "";
    words = total ? `${sizes.length > 1 ? `${sizes.join(" × ")} = ` : ""}${total} run${total > 1 ? "s" : ""}${over}` : "";
  } catch (error) {
    words = error.message;
  }
  document.getElementById("run-count").textContent = words;
}

function addAxis() {
  const row = list.appendChild(document.getElementById("axis").content.firstElementChild.cloneNode(true));
  row.querySelector("select").addEventListener("input", () => showValues(row));
  row.querySelector(".remove").addEventListener("click", () => {
    row.remove();
    count();
  });
  return row;
}

document.getElementById("add-axis").addEventListener("click", () => addAxis().querySelector("select").focus());
form.addEventListener("input", count);
form.addEventListener("submit", (event) => {
  event.preventDefault();
  attempt(form.querySelector("[type=submit]"), async () => {
    const grid = await call("POST", "/api/v1/grids", { ...JSON.parse(form.dataset.submission), axes: axes() });
    location.assign(`/compare?grid_id=${grid.id}`);
  });
});
addAxis();
form.querySelector("[type=submit]").disabled = false;

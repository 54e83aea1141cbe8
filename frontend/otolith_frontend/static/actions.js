// A form with data-api="METHOD URL" sends its fields, and any data-body, to the REST API as JSON.
// data-confirm asks first. Afterwards data-show puts that field of the answer in the form's <output>;
// otherwise the browser goes to data-then, or reloads.
import { attempt, call } from "./api.js";

function valueOf(input) {
  if (input.type === "number") return input.valueAsNumber;
  return "list" in input.dataset ? input.value.split(",").map((word) => word.trim()).filter(Boolean) : input.value;
}

async function send(form) {
  const [method, url] = form.dataset.api.split(" ");
  const fields = [...form.querySelectorAll("[name]")].map((input) => [input.name, valueOf(input)]);
  const body = { ...JSON.parse(form.dataset.body || "{}"), ...Object.fromEntries(fields) };
  const answer = await call(method, url, method === "DELETE" ? undefined : body);
  const output = form.querySelector("output");
  if (output) {
    if (form.dataset.show) output.querySelector("code").textContent = answer[form.dataset.show];
    output.hidden = false;
  } else if (form.dataset.then) location.assign(form.dataset.then);
  else location.reload();
}

document.addEventListener("submit", (event) => {
  const form = event.target;
  if (!form.dataset.api) return;
  event.preventDefault();
  if (!form.dataset.confirm || confirm(form.dataset.confirm)) attempt(form.querySelector("button"), () => send(form));
});

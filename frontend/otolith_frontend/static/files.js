// Adds, replaces and removes a dataset's files, which makes a new version of it.
import { attempt, call } from "./api.js";

const { api } = document.getElementById("file-list").dataset;

async function change(form) {
  const dataset = await call("POST", api, form);
  location.assign(`/datasets/${dataset.id}`);
}

for (const input of document.querySelectorAll("input[data-add-files]")) {
  input.addEventListener("change", async () => {
    const form = new FormData();
    for (const file of input.files) form.append("files", file);
    if (input.files.length) await attempt(input, () => change(form));
    input.value = "";
  });
}

for (const button of document.querySelectorAll("[data-remove-file]")) {
  const form = new FormData();
  form.append("remove", button.dataset.removeFile);
  button.addEventListener("click", () => attempt(button, () => change(form)));
}

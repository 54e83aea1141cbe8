// Saves the chosen part of a run as a dataset, and opens that. The form's other buttons are plain downloads.
import { attempt, call } from "./api.js";

const form = document.getElementById("extracts");
form.addEventListener("submit", (event) => {
  const button = event.submitter;
  if (!("save" in button.dataset)) return;
  event.preventDefault();
  const url = `${button.formAction}?${new URLSearchParams(new FormData(form))}`;
  attempt(button, async () => location.assign(`/datasets/${(await call("POST", url)).id}`));
});

// What every page does: local times, Run buttons, and the state of the workers.
import "./actions.js";
import { attempt, call, startRun } from "./api.js";

const WORKER_STATES = {
  ready: "",
  warming: "Preparing the models. The first start takes about a minute; runs wait for it.",
  no_worker: "No worker is running yet. Runs wait for one.",
};

for (const time of document.querySelectorAll("time")) {
  time.textContent = new Date(time.dateTime).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });
}

for (const button of document.querySelectorAll("[data-run]")) {
  button.addEventListener("click", () => attempt(button, () => startRun(JSON.parse(button.dataset.run))));
}

for (const button of document.querySelectorAll("[data-follow-up]")) {
  button.addEventListener("click", () =>
    attempt(button, async () => location.assign(`/datasets/${(await call("POST", button.dataset.followUp)).id}/settings`)),
  );
}

async function watchWorkers() {
  const state = await call("GET", "/healthz").then((health) => WORKER_STATES[health.kernels], (error) => error.message);
  document.getElementById("workers").textContent = state;
  setTimeout(watchWorkers, state ? 1500 : 20000);
}
watchWorkers();

// Waits for a comparison's unfinished runs, and starts another model from each of the finished ones.
import { attempt, call, showMessage } from "./api.js";

async function untilFinished(id) {
  for (let wait = 50; ; wait = Math.min(2 * wait, 1000)) {
    const run = await call("GET", `/api/v1/runs/${id}`).catch((error) => showMessage(error.message));
    if (run && !["queued", "running"].includes(run.status)) return showMessage("");
    await new Promise((resolve) => setTimeout(resolve, wait));
  }
}

for (const button of document.querySelectorAll("[data-follow-each]")) {
  button.addEventListener("click", () =>
    attempt(button, async () => {
      const [model, started] = [button.dataset.followEach, []];
      for (const id of button.dataset.runs.split(",")) {
        const dataset = await call("POST", `/api/v1/runs/${id}/follow-ups/${model}`);
        started.push((await call("POST", "/api/v1/runs", { dataset_id: dataset.id, model })).id);
      }
      location.assign(`/compare?runs=${started}`);
    }),
  );
}

async function follow(panel) {
  const bar = panel.querySelector("progress");
  for (const id of panel.dataset.runs.split(",")) {
    await untilFinished(id);
    document.getElementById("activity").textContent = `${++bar.value} of ${bar.max} runs have finished`;
  }
  location.reload();
}

document.querySelectorAll("#waiting").forEach(follow);

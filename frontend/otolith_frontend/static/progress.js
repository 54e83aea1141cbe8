// Follows an unfinished run, and shows its result when it ends.
import { call, showMessage } from "./api.js";

const panel = document.getElementById("progress");
const opened = performance.now();

async function follow() {
  try {
    const run = await call("GET", panel.dataset.url);
    if (!["queued", "running"].includes(run.status)) return location.reload();
    const share = run.batches_done ? ` (${Math.floor(100 * run.progress)}%)` : "";
    document.getElementById("activity").textContent = (run.activity || "Waiting for a worker") + share;
    panel.querySelector("progress").value = run.batches_done;
    showMessage("");
  } catch (error) {
    showMessage(error.message);
  }
  // Most runs take under a second, so ask often at first.
  setTimeout(follow, Math.min(40 + (performance.now() - opened) / 20, 1000));
}

follow();

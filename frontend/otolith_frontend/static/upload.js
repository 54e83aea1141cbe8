// Uploads a dropped or chosen folder, keeping each file's path within it, and opens the examples.
import { attempt, call } from "./api.js";

const drop = document.getElementById("drop");
const status = document.getElementById("uploading");
const CLUTTER = /(^|\/)(\.git|\.svn|\.venv|__MACOSX|\.DS_Store)(\/|$)/;

function inGroup() {
  const choice = document.getElementById("group");
  if (choice && !choice.value) throw new Error("Choose the group that this work is for, above.");
  return choice ? `?group_id=${choice.value}` : "";
}

async function filesUnder(entry) {
  if (CLUTTER.test(entry.name)) return [];
  if (entry.isFile) return [[entry.fullPath.slice(1), await new Promise((ok, fail) => entry.file(ok, fail))]];
  const reader = entry.createReader();
  const found = [];
  for (;;) {
    const entries = await new Promise((ok, fail) => reader.readEntries(ok, fail));
    if (!entries.length) return found;
    for (const inner of entries) found.push(...(await filesUnder(inner)));
  }
}

async function upload(files) {
  const folder = files[0]?.[0].match(/^[^/]+\//)?.[0] ?? "";
  const common = files.every(([path]) => path.startsWith(folder)) ? folder : "";
  const form = new FormData();
  for (const [path, file] of files) if (!CLUTTER.test(path)) form.append("files", file, path.slice(common.length));
  if (common) form.append("name", common.slice(0, -1));
  const url = `/api/v1/datasets${inGroup()}`;
  status.textContent = `Reading ${files.length} file${files.length === 1 ? "" : "s"}…`;
  const dataset = await call("POST", url, form).finally(() => (status.textContent = ""));
  location.assign(`/datasets/${dataset.id}`);
}

for (const input of drop.querySelectorAll("input")) {
  input.addEventListener("change", async () => {
    const files = [...input.files].map((file) => [file.webkitRelativePath || file.name, file]);
    if (files.length) await attempt(input, () => upload(files));
    input.value = "";
  });
}

// The whole page takes the drop, so that a near miss does not make the browser open the file.
document.addEventListener("dragover", (event) => {
  event.preventDefault();
  drop.classList.add("over");
});
document.addEventListener("dragleave", () => drop.classList.remove("over"));
document.addEventListener("drop", (event) => {
  event.preventDefault();
  drop.classList.remove("over");
  const items = [...event.dataTransfer.items].filter((item) => item.kind === "file");
  const found = items.map((item) => {
    const entry = item.webkitGetAsEntry();
    return entry ? filesUnder(entry) : [[item.getAsFile().name, item.getAsFile()]];
  });
  if (found.length) attempt(drop, async () => upload((await Promise.all(found)).flat()));
});

for (const button of document.querySelectorAll("[data-example]")) {
  button.addEventListener("click", () =>
    attempt(button, async () => {
      const dataset = await call("POST", `/api/v1/examples/${button.dataset.example}/dataset${inGroup()}`);
      location.assign(`/datasets/${dataset.id}`);
    }),
  );
}

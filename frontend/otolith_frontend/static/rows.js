// Adding and removing the rows of a table of settings, such as the fisheries.
const nameOf = (row) => JSON.parse(row.dataset.row).at(-1);
const tableOf = (adder) => adder.previousElementSibling.querySelector("tbody");
const rowsOf = (adder) => [...tableOf(adder).querySelectorAll("[data-row]")];

function mark(row, isRemoved) {
  const button = row.querySelector("button");
  row.classList.toggle("removed", isRemoved);
  for (const control of row.querySelectorAll("[data-path]")) control.disabled = isRemoved;
  button.textContent = isRemoved ? "Keep" : "Remove";
  button.ariaLabel = `${button.textContent} ${nameOf(row)}`;
}

// With the values that it has now.
function copyOf(row, name) {
  const copy = row.cloneNode(true);
  const own = JSON.parse(row.dataset.row);
  const moved = (path) => (own.every((key, at) => key === path[at]) ? path.with(own.length - 1, name) : path);
  const originals = row.querySelectorAll("[data-path]");
  copy.querySelectorAll("[data-path]").forEach((control, position) => {
    control.dataset.path = JSON.stringify(moved(JSON.parse(control.dataset.path)));
    control.ariaLabel = name + control.ariaLabel.slice(row.cells[0].textContent.length);
    control.ariaInvalid = null;
    control.value = originals[position].value;
  });
  for (const part of copy.querySelectorAll("[data-shown-if]")) {
    part.dataset.shownIf = JSON.stringify(JSON.parse(part.dataset.shownIf).map(([path, rule]) => [moved(path), rule]));
  }
  copy.dataset.row = JSON.stringify(moved(own));
  copy.cells[0].textContent = name;
  copy.classList.add("added");
  mark(copy, false);
  return copy;
}

function objection(adder, name) {
  if (!name) return "Give it a name first.";
  const shown = rowsOf(adder).map(nameOf);
  const same = shown.find((each) => each.toLowerCase() === name.toLowerCase());
  if (same) return `There is already a row called ${same}: choose another name.`;
  // In an override, the start of some rows' names stands for all of them.
  const longer = [...shown, ...JSON.parse(adder.dataset.removed)].find((each) => each.startsWith(`${name}.`));
  return longer ? `${name} would be taken to mean ${longer}: choose another name.` : "";
}

function listOriginals(adder) {
  const select = adder.querySelector("select");
  const chosen = select.value;
  select.replaceChildren(...rowsOf(adder).map(nameOf).map((name) => new Option(name, name, false, name === chosen)));
}

function offer(adder, onChange) {
  const [input, said] = adder.querySelectorAll("input, [role=status]");
  function add() {
    const name = input.value.trim().replace(/\s+/g, " ");
    said.textContent = objection(adder, name);
    input.focus();
    if (said.textContent) return;
    const copy = copyOf(rowsOf(adder)[adder.querySelector("select").selectedIndex], name);
    tableOf(adder).appendChild(copy).scrollIntoView({ block: "nearest" });
    input.value = "";
    listOriginals(adder);
    onChange();
  }
  adder.querySelector("button").addEventListener("click", add);
  adder.addEventListener("input", (event) => event.stopPropagation()); // it is no setting, so nothing is redrawn
  input.addEventListener("keydown", (event) => {
    if (event.key !== "Enter") return;
    event.preventDefault(); // or it would start the run
    add();
  });
  tableOf(adder).addEventListener("click", ({ target }) => {
    const row = target.closest("button")?.closest("tr");
    if (!row) return;
    if (row.classList.contains("added")) {
      row.remove();
      input.focus();
    } else mark(row, !row.classList.contains("removed"));
    listOriginals(adder);
    onChange();
  });
}

export function offerRows(form, onChange) {
  for (const adder of form.querySelectorAll(".add-row")) offer(adder, onChange);
}

export function restoreRows(form) {
  for (const row of form.querySelectorAll("tr.added")) row.remove();
  for (const row of form.querySelectorAll("tr.removed")) mark(row, false);
  for (const adder of form.querySelectorAll(".add-row")) {
    adder.querySelector("[role=status]").textContent = "";
    listOriginals(adder);
  }
}

// Draws each figure from the JSON beside it, one at a time so that the page stays responsive, and lets it be saved.
// It is one file with no imports, since report.html holds it inline.

const CONFIG = {
  responsive: true,
  displaylogo: false,
  showSendToCloud: false, // catch data are often confidential
  modeBarButtonsToRemove: ["toImage", "lasso2d", "select2d", "autoScale2d", "zoomIn2d", "zoomOut2d"],
};

// The style sheet enlarges the text on a wide screen, such as a projector's, and the figures follow it.
const SCALE = parseFloat(getComputedStyle(document.documentElement).fontSize) / 16;
const enlarged = (key, value) => (key.endsWith("font") && value.size ? { ...value, size: value.size * SCALE } : value);

// Labels were escaped for plotly, which reads tags in them.
const plainText = (label) => new DOMParser().parseFromString(String(label ?? ""), "text/html").body.textContent;
const titleOf = (part) => plainText(part?.title?.text);

// A band is drawn as outlines with null between them, each along its upper limit and back along its lower.
function* bandRows({ x, y }) {
  for (let start = 0, end; start < x.length; start = end + 1) {
    end = x.includes(null, start) ? x.indexOf(null, start) : x.length;
    for (let step = 0; step < (end - start) / 2; step++) yield { x: x[start + step], lower: y[end - 1 - step], upper: y[start + step] };
  }
}

function* rowsOf(trace) {
  const { x = [], y = [], error_y: bars } = trace;
  if (trace.z) {
    const tiles = trace.customdata ?? trace.z; // if the colours are of logarithms, it holds the numbers themselves
    for (const [row, cells] of tiles.entries()) {
      for (const [column, value] of cells.entries()) yield { x: x[column] ?? column, y: y[row] ?? row, value };
    }
  } else if (trace.fill === "toself") yield* bandRows(trace);
  else {
    for (let at = 0; at < Math.max(x.length, y.length); at++) {
      const known = bars?.array?.[at] != null && y[at] != null;
      const limits = known ? { lower: y[at] - (bars.arrayminus ?? bars.array)[at], upper: y[at] + bars.array[at] } : {};
      const value = Array.isArray(trace.customdata) ? trace.customdata[at] : Array.isArray(trace.text) ? trace.text[at] : null;
      yield { x: x[at], y: y[at], value: Array.isArray(value) ? value.join(" ") : value, ...limits };
    }
  }
}

function csvCell(cell) {
  if (typeof cell !== "string") return cell ?? "";
  const text = /^\s*[=+\-@]/.test(cell) ? `'${cell}` : cell; // so that a spreadsheet does not run it
  return /[",\n\r]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

// A figure with a slider gives the tiles of all its steps.
function csvOf({ data, layout }) {
  const slides = layout.sliders?.[0].steps.map(({ label, args }) => [label, [{ ...data[0], z: args[0].z[0] }]]);
  const rows = (slides ?? [[null, data]]).flatMap(([step, traces]) =>
    traces.flatMap((trace) => {
      const series = trace.z && trace.customdata ? null : plainText(trace.name ?? titleOf(trace.colorbar));
      return [...rowsOf(trace)].map((row) => ({ step, series, ...row }));
    }),
  );
  const stepTitle = layout.sliders?.[0].currentvalue.prefix.replace(/\W+$/, "");
  const titles = { step: stepTitle, x: titleOf(layout.xaxis) || "x", y: titleOf(layout.yaxis) || "y" };
  const names = ["step", "series", "x", "y", "value", "lower", "upper"].filter((name) => rows.some((row) => row[name] != null));
  const cells = (row) => names.map((name) => (typeof row[name] === "string" && name !== "series" ? plainText(row[name]) : row[name]));
  return [names.map((name) => titles[name] ?? name), ...rows.map(cells)].map((row) => `${row.map(csvCell).join(",")}\n`).join("");
}

function saveAs(name, address) {
  Object.assign(document.createElement("a"), { href: address, download: name }).click();
}

async function save(plot, format) {
  const name = `${plot.dataset.name}.${format}`;
  if (format !== "csv") {
    const size = { width: Math.max(plot.clientWidth, 640), height: plot.layout.height, scale: format === "png" ? 3 : 1 };
    return saveAs(name, await window.Plotly.toImage(plot, { format, ...size }));
  }
  const text = csvOf(JSON.parse(plot.nextElementSibling.textContent));
  saveAs(name, URL.createObjectURL(new Blob([text], { type: "text/csv" })));
}

// With a viewBox, the style sheet can scale a figure to the paper; plotly cannot redraw in time for printing.
function makeScalable(plot) {
  for (const layer of plot.querySelectorAll(".main-svg")) {
    const [width, height] = [layer.getAttribute("width"), layer.getAttribute("height")];
    layer.setAttribute("viewBox", `0 0 ${width} ${height}`);
    plot.style.setProperty("--shape", `${width} / ${height}`);
  }
}

addEventListener("beforeprint", () => {
  for (const fold of document.querySelectorAll("details[data-prints]:not([open])")) {
    fold.open = true;
    addEventListener("afterprint", () => (fold.open = false), { once: true });
  }
});

for (const plot of document.querySelectorAll(".plot")) {
  const { data, layout } = JSON.parse(plot.nextElementSibling.textContent, SCALE === 1 ? undefined : enlarged);
  await window.Plotly.newPlot(plot, data, { ...layout, height: layout.height * SCALE }, CONFIG);
  makeScalable(plot);
  plot.on("plotly_afterplot", () => makeScalable(plot));
  for (const button of plot.closest("figure").querySelectorAll("[data-save]")) {
    button.addEventListener("click", () => save(plot, button.dataset.save));
    button.disabled = false;
  }
  await new Promise((resolve) => setTimeout(resolve));
}
document.body.dataset.figures = "drawn";

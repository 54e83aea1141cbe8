// Redraws the figures above the settings form a moment after each change.
import { call, showMessage } from "./api.js";

const QUIET_MILLISECONDS = 350;

function draw(panel, figures) {
  for (const plot of panel.querySelectorAll(".plot")) window.Plotly.purge(plot);
  const plots = figures.map(({ title }) => {
    const figure = Object.assign(document.createElement("figure"), { className: "block" });
    const plot = Object.assign(document.createElement("div"), { className: "plot", role: "img", ariaLabel: title });
    figure.append(Object.assign(document.createElement("h3"), { textContent: title }), plot);
    return plot;
  });
  panel.replaceChildren(...plots.map((plot) => plot.parentElement));
  const config = { responsive: true, displayModeBar: false, showSendToCloud: false };
  figures.forEach(({ data, layout }, position) => window.Plotly.newPlot(plots[position], data, layout, config));
}

export function keepPreviewing(form, submission) {
  let timer;
  let latest = 0;
  async function redraw() {
    const turn = ++latest;
    try {
      const { figures } = await call("POST", "/api/v1/runs/preview", submission());
      if (turn !== latest) return;
      draw(document.getElementById("preview"), figures);
      showMessage("");
    } catch (error) {
      if (turn === latest) showMessage(error.message);
    }
  }
  for (const event of ["input", "reset"]) {
    form.addEventListener(event, () => {
      clearTimeout(timer);
      timer = setTimeout(redraw, QUIET_MILLISECONDS);
    });
  }
  redraw();
}

// Draws each figure from the JSON beside it, one at a time so that the page stays responsive.

function configFor(name) {
  return {
    responsive: true,
    displaylogo: false,
    showSendToCloud: false, // catch data are often confidential
    modeBarButtonsToRemove: ["lasso2d", "select2d", "autoScale2d", "zoomIn2d", "zoomOut2d"],
    toImageButtonOptions: { filename: name, scale: 2 },
  };
}

for (const plot of document.querySelectorAll(".plot")) {
  const { data, layout } = JSON.parse(plot.nextElementSibling.textContent);
  await window.Plotly.newPlot(plot, data, layout, configFor(plot.dataset.name));
  await new Promise((resolve) => setTimeout(resolve));
}
document.body.dataset.figures = "drawn";

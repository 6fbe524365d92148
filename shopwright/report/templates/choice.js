// Shows the view that is chosen, from the list or by a click on the plot's last trace.

for (const panel of document.querySelectorAll(".choice")) {
  const [plot, list] = [panel.querySelector(".plot"), panel.querySelector("select")];
  const drawing = plot.querySelector(".drawing");
  const mark = () => drawing.data && Plotly.restyle(drawing, { selectedpoints: [[list.selectedIndex]] }, drawing.data.length - 1);
  list.onchange = () => {
    panel.querySelectorAll(".view").forEach((view, place) => (view.hidden = place !== list.selectedIndex));
    mark();
  };
  plot.addEventListener("drawn", () => {
    mark();
    drawing.removeAllListeners("plotly_click");
    drawing.on("plotly_click", ({ points }) => {
      list.selectedIndex = points[0].pointIndex;
      list.onchange();
    });
  });
}

// Draws each Plotly figure as it nears the screen. Plotly takes a while to start, so it waits too.

const style = getComputedStyle(document.body);
const colour = (name) => style.getPropertyValue(name);
const axis = { automargin: true, gridcolor: "#edf0f3", zerolinecolor: colour("--line") };
const house = {
  colorway: [colour("--work"), colour("--setup"), colour("--closed"), colour("--good"), colour("--late")],
  font: { family: style.fontFamily, size: 12, color: colour("--soft") },
  margin: { t: 28, r: 18, b: 36, l: 64 },
  legend: { orientation: "h", traceorder: "normal", x: 1, xanchor: "right", y: 1, yanchor: "bottom" },
  xaxis: axis,
  yaxis: axis,
};

// A click on a point of the trace whose meta is "choices" moves the slider to that point's step.
function chooseByClick(drawing) {
  drawing.on("plotly_click", ({ points: [{ data, pointIndex }] }) => {
    if (data.meta !== "choices") return;
    const [traces, layout, indices] = drawing.layout.sliders[0].steps[pointIndex].args;
    Plotly.update(drawing, traces, { ...layout, "sliders[0].active": pointIndex }, indices);
  });
}

function draw(panel) {
  if (!window.Plotly) {
    const script = document.createElement("script");
    script.textContent = document.getElementById("plotly").textContent;
    document.head.append(script);
  }
  const { traces, layout } = JSON.parse(panel.querySelector("script").textContent);
  if (layout.height) panel.querySelector(".drawing").style.height = `${layout.height}px`;
  if (layout.sliders) panel.addEventListener("drawn", () => chooseByClick(panel.querySelector(".drawing")), { once: true });
  const config = { displayModeBar: false, responsive: true };
  Plotly.react(panel.querySelector(".drawing"), traces, { template: { layout: house }, ...layout }, config)
    .then(() => panel.dispatchEvent(new Event("drawn")));
}

const panels = document.querySelectorAll(".plot");
const watcher = new IntersectionObserver((entries) => {
  for (const { target } of entries.filter((entry) => entry.isIntersecting)) {
    watcher.unobserve(target);
    draw(target);
  }
}, { rootMargin: "100px" });
panels.forEach((panel) => watcher.observe(panel));
addEventListener("beforeprint", () => panels.forEach((panel) => panel.closest("[hidden]") || draw(panel)));

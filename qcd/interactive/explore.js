// Draws the two figures of the Explore page. All results come from qcd, in window.qcdExplore.
(() => {
  "use strict";

  const isDark = () => document.documentElement.dataset.theme === "dark";
  const ink = () => (isDark() ? "#e4e6e9" : "#1a1a1a");
  const grey = () => (isDark() ? "#a5abb3" : "#707070");

  // The darkest blue of the palette is lost on a dark page.
  const colour = (hex) => (isDark() && hex === "#0072B2" ? "#56B4E9" : hex);

  function axis(title, settings) {
    return {
      title: { text: title, standoff: 6 },
      gridcolor: isDark() ? "#333a44" : "#e8e8e8",
      zeroline: false,
      fixedrange: true,
      automargin: true,
      ...settings,
    };
  }

  function line(name, x, y, color, dash, width = 2) {
    return { name, x, y, mode: "lines", line: { color, dash, width } };
  }

  function vertical(x, text, color, dash, side) {
    return {
      shape: { type: "line", x0: x, x1: x, yref: "paper", y0: 0, y1: 1, line: { color, dash, width: 1.5 } },
      label: { x, yref: "paper", y: 1, text, showarrow: false, xanchor: side, yanchor: "bottom" },
    };
  }

  function race(data, { mean, alpha, noise }) {
    const run = data.runs[noise][mean];
    const threshold = data.thresholds[alpha];
    const outcome = run.outcomes[alpha];
    const time = run.x.map((_, n) => n + 1);
    const dashes = ["solid", "dash", "dashdot", "dot"];
    const traces = [
      { ...line("observation", time, run.x, grey(), "solid", 1), yaxis: "y2", showlegend: false },
      ...run.charts.map((chart, i) =>
        line(data.names[i], time, chart, colour(data.colours[i]), dashes[i % dashes.length]),
      ),
      line("threshold", [0, time.length], [threshold, threshold], ink(), "dash", 1.2),
    ];
    const early = outcome.alarm !== null && outcome.alarm < data.change;
    const events = [vertical(data.change, "change", grey(), "dot", early ? "left" : "right")];
    if (outcome.alarm !== null) {
      const side = early || outcome.alarm > 0.9 * time.length ? "right" : "left";
      events.push(vertical(outcome.alarm, "alarm", ink(), "solid", side));
    }
    return {
      traces,
      text: outcome.text,
      layout: {
        xaxis: axis("time n", { range: [0, time.length] }),
        yaxis: axis("log R", { domain: [0, 0.68], range: data.chartRange }),
        yaxis2: axis("observation", { domain: [0.74, 1], range: data.dataRange }),
        shapes: events.map((event) => event.shape),
        annotations: events.map((event) => event.label),
      },
    };
  }

  function efficiency(data, { epsilon, grid }) {
    const choice = data.choices[grid][epsilon];
    const curve = data.curves[choice.curve];
    const floor = 1 - data.epsilons[epsilon];
    const blue = colour(data.colour);
    const marks = (name, x, y, color, symbol) => (
      { name, x, y, mode: "markers", marker: { color, symbol, size: 10 }, cliponaxis: false }
    );
    return {
      traces: [
        line("efficiency", curve.means, curve.efficiency, blue, "solid", 2.5),
        line("1 − ε", data.interval, [floor, floor], ink(), "dash", 1.2),
        marks("charts", curve.grid, curve.grid.map(() => 1), blue, "circle"),
        marks("worst case", [curve.worst[0]], [curve.worst[1]], data.warning, "x"),
      ],
      text: choice.text,
      layout: {
        xaxis: axis("true mean λ", { range: [data.interval[0] - 0.05, data.interval[1] + 0.05] }),
        yaxis: axis("asymptotic efficiency", { range: [Math.min(0.45, curve.worst[1] - 0.05), 1.03] }),
      },
    };
  }

  function start(name, describe) {
    const root = document.getElementById(`qcd-${name}`);
    const plot = root.querySelector(".qcd-plot");
    const controls = [...root.querySelectorAll("input, select")];

    function draw() {
      const chosen = Object.fromEntries(controls.map((each) => [each.name, Number(each.value)]));
      for (const slider of controls.filter((each) => each.type === "range")) {
        const label = JSON.parse(slider.dataset.labels)[slider.value];
        root.querySelector(`output[for="${slider.id}"]`).textContent = label;
        slider.setAttribute("aria-valuetext", label);
      }
      const { traces, layout, text } = describe(window.qcdExplore[name], chosen);
      root.querySelector(".qcd-readout").textContent = text;
      const common = {
        paper_bgcolor: "rgba(0,0,0,0)",
        plot_bgcolor: "rgba(0,0,0,0)",
        font: { color: ink(), size: 13, family: getComputedStyle(root).fontFamily },
        margin: { l: 45, r: 10, t: 24, b: 10 },
        legend: { orientation: "h", yref: "container", y: 0, yanchor: "bottom" },
        dragmode: false,
      };
      Plotly.react(plot, traces, { ...common, ...layout }, { displayModeBar: false });
    }

    root.querySelector(".qcd-live").hidden = false;
    draw();
    root.querySelector(".qcd-fallback").hidden = true;
    for (const control of controls) control.addEventListener("input", draw);
    new MutationObserver(draw).observe(document.documentElement, { attributeFilter: ["data-theme"] });
    new ResizeObserver(() => Plotly.Plots.resize(plot)).observe(plot);
  }

  document.addEventListener("DOMContentLoaded", () => {
    if (!window.Plotly || !window.qcdExplore) return; // The static pictures stay.
    start("race", race);
    start("efficiency", efficiency);
  });
})();

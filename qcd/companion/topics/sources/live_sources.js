// The windowed statistic, from the running totals that qcd has computed. The browser tests compare the two.

let run = 0;
const signed = (value) => value.toFixed(2).replace("-", "−");

// The best start at time n, with each source's sums from there, and the log of the largest chart.
function bestStart(n, window) {
  let best = { statistic: -Infinity };
  for (let start = Math.max(1, n - window); start <= n; start++) {
    const sums = data.totals[run].map((total) => total[n].map((value, i) => value - total[start - 1][i]));
    const passing = -(n - start + 1) * Math.log1p(-data.rho);
    const statistic = sums.reduce((sum, source) => sum + Math.max(...source), passing);
    if (statistic > best.statistic) best = { start, sums, passing, statistic };
  }
  return best;
}

function bar(name, at, value, isChosen) {
  const look = `fill="${isChosen ? data.colour : "none"}" stroke="${data.colour}" stroke-width="1.5"`;
  const outline = (sx, sy) => `M${sx(at - 0.35)},${sy(0)}V${sy(value)}H${sx(at + 0.35)}V${sy(0)}Z`;
  return { draw: (sx, sy) => `<path data-name="${name}" d="${outline(sx, sy)}" ${look}/>` };
}

function choice(width, { sums }) {
  const top = 5 * Math.ceil(Math.max(...sums.flat(), 0) / 5 + 0.5), bottom = -top / 2;
  const marks = [];
  let left = 0;
  sums.forEach((source, l) => {
    const most = Math.max(...source), chosen = source.indexOf(most);
    source.forEach((sum, i) => {
      marks.push(bar(`${data.names[l]} ${data.grids[l][i]}`, left + i, sum, i === chosen));
      marks.push(words(data.grids[l][i], left + i, bottom, palette.ink, { down: 16 }));
    });
    marks.push(words(signed(most), left + chosen, Math.max(most, 0), palette.ink, { down: -5 }));
    marks.push(words(data.names[l], left + (source.length - 1) / 2, bottom, palette.ink, { down: 33 }));
    left += source.length + 1;
  });
  const x = { label: " ", range: [-0.7, left - 1.3], ticks: [] };
  return panel(width, 190, x, { label: "evidence", range: [bottom, top] }, marks);
}

function history(width, time, curves, n, window) {
  const heights = [-3, 2 * data.threshold];
  const [from, to] = [Math.max(1, n - window), n];
  const band = (sx, sy) => `M${sx(from - 0.5)},${sy(heights[0])}V${sy(heights[1])}H${sx(to + 0.5)}V${sy(heights[0])}Z`;
  const x = { label: "time", range: [0.5, time.length + 0.5], named: true };
  const now = curves.windowed[n - 1], isOnTheAxis = heights[0] <= now && now <= heights[1];
  const named = (mark) => ({ ...mark, end: { ...mark.end, y: Math.min(mark.end.y, heights[1]) } });
  return panel(width, 220, x, { label: "largest chart (log)", range: heights }, [
    { draw: (sx, sy) => `<path data-name="window" d="${band(sx, sy)}" fill="${data.colour}" opacity="0.18"/>` },
    line("change", [data.change, data.change], heights, palette.grey, { dash: 3 }),
    words("owner returns", data.change, heights[0], palette.grey, { side: 1, down: -5 }),
    line("threshold", x.range, [data.threshold, data.threshold], palette.ink, { dash: 1, width: 1.2 }),
    named(line("no window", time, curves.unlimited, palette.grey)),
    named(line(`window ${window}`, time, curves.windowed, data.colour)),
    ...(isOnTheAxis ? [dots("now", [n], [now], palette.ink)] : []),
  ]);
}

function story(n, { start, sums, passing, statistic }, curves) {
  const alarm = (curve) => {
    const time = 1 + curve.findIndex((value) => value >= data.threshold);
    return time ? `an alarm at time ${time}` : `no alarm by time ${curve.length}`;
  };
  const parts = sums.map((source) => signed(Math.max(...source)));
  return (
    `At time ${n} the best start is ${start}. The sources give ${parts[0]}, ${parts[1]} and ${parts[2]}, and ` +
    `passing time ${signed(passing)}, or ${signed(statistic)} in all. ` +
    `This window gives ${alarm(curves.windowed)}. Keeping every start gives ${alarm(curves.unlimited)}.`
  );
}

const figure = {
  press: {
    fresh() {
      run = (run + 1) % data.totals.length;
    },
  },

  draw(chosen, width) {
    const n = chosen.time + 1, window = data.windows[chosen.window];
    const time = data.totals[run][0].slice(1).map((_, i) => i + 1);
    const curve = (length) => time.map((each) => bestStart(each, length).statistic);
    const curves = { windowed: curve(window), unlimited: curve(Infinity) }, now = bestStart(n, window);
    return { html: choice(width, now) + history(width, time, curves, n, window), text: story(n, now, curves) };
  },
};

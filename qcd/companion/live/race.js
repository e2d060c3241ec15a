// One run of M-SR, drawn as the observations above the charts. It needs plot.js and msr.js.

const SHOWN_BEFORE = 30, SHOWN_AFTER = 6; // observations before the change, and after the alarm
const EVENT_NAME = 100; // pixels that the name of an event needs beside its line

// `colours` has one for each guess. Returns the picture, the two times and the guess that won.
function drawRace(setting, run, colours, width) {
  const { change, alarm } = simulate(setting, run), level = logThreshold(setting);
  const length = Math.max(alarm + SHOWN_AFTER, 30);
  const first = Math.max(1, Math.min(change, alarm) - SHOWN_BEFORE);
  const xs = [], charts = setting.grid.map(() => []);
  simulate(setting, run, length, (x, r) => {
    xs.push(x);
    r.forEach((value, i) => charts[i].push(Math.log(value)));
  });
  const time = xs.map((_, n) => n + 1).slice(first - 1), shown = (values) => values.slice(first - 1);

  const x = { range: [first, length], named: true };
  const low = Math.min(-2.5, ...shown(xs)), high = Math.max(setting.mean + 2.5, ...shown(xs)) + 1;
  const top = 5 * Math.ceil(level / 5 + 0.6), isEarly = alarm < change;
  const upright = (name, at, colour, look) => line(name, [at, at], [-9, top], colour, look);
  const events = [upright("change", change, palette.grey, { dash: 3 }), upright("alarm", alarm, palette.ink, { width: 1.2 })];
  const [steps, means] = change > length
    ? [[first, length], [0, 0]]
    : [[first, change - 0.5, change - 0.5, length], [0, 0, setting.mean, setting.mean]];
  // The two names face apart. If the first has no room on its left, both face right, on two rows.
  const isCramped = xScale(x, width)(Math.min(change, alarm)) < LEFT + EVENT_NAME;
  const place = (isFirst) => ({ side: isFirst && !isCramped ? -1 : 1, down: isCramped && !isFirst ? 26 : 11 });
  const above = [
    line("data", time, shown(xs), palette.grey, { width: 0.6 }),
    dots("observations", time, shown(xs), palette.grey, { radius: 2 }),
    line("true mean", steps, means, palette.ink),
    ...events,
    words(isEarly ? "false alarm" : "alarm", alarm, high, palette.ink, place(isEarly)),
    ...(change > length ? [] : [words(isEarly ? "change" : "owner returns", change, high, palette.grey, place(!isEarly))]),
  ];
  const below = [
    ...charts.map((chart, i) => line(`guess ${setting.grid[i]}`, time, shown(chart), colours[i], { width: 1.8 })),
    line("threshold", x.range, [level, level], palette.ink, { dash: 1, width: 1.2 }),
    ...events,
  ];
  const atAlarm = charts.map((chart) => chart[alarm - 1]);
  return {
    html:
      panel(width, 160, x, { label: "observation", range: [low - 0.2, high] }, above) +
      panel(width, 220, { ...x, label: "time" }, { label: "evidence (log)", range: [-4, top] }, below),
    change,
    alarm,
    winner: setting.grid[atAlarm.indexOf(Math.max(...atAlarm))],
  };
}

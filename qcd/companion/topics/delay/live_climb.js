// Runs of one chart that the browser simulates. The browser tests compare them with qcd's.

let firstRun = 1;

// The log chart after each observation, up to its alarm or the edge of the picture.
function climb(setting, seed) {
  const logs = [];
  simulate({ ...setting, change: data.before + 1, stop: data.before + data.times[1] }, seed, 0, (x, [r]) =>
    logs.push(Math.log(r)),
  );
  return logs;
}

function story(height, speed, delay) {
  const meeting = speed > 0
    ? `so the line meets the threshold after ${(height / speed).toFixed(1)} observations`
    : "so the line never meets the threshold, and an alarm takes luck";
  const signed = speed.toFixed(2).replace("-", "−");
  return `The height is ${height.toFixed(1)} and the speed is ${signed}, ${meeting}. The exact average delay is ${delay.toFixed(1)}.`;
}

const figure = {
  press: {
    fresh() {
      firstRun += data.runs;
    },
  },

  draw(chosen, width) {
    const guess = data.guesses[chosen.guess], [first, last] = data.times;
    const setting = { grid: [guess], mean: data.mean, rho: data.rho, alpha: data.alphas[chosen.alpha] };
    const height = logThreshold(setting), speed = guess * (data.mean - guess / 2) - Math.log1p(-data.rho);

    const runs = Array.from({ length: data.runs }, (_, i) => climb(setting, firstRun + i));
    const since = (logs) => logs.map((_, n) => n + 1 - data.before);
    const alarmed = runs.filter((logs) => logs.at(-1) > height && since(logs).at(-1) >= first);
    const meets = speed > 0 && height / speed <= last, end = meets ? height / speed : last;
    const marks = [
      ...runs.map((logs, i) => line(`run ${i + 1}`, since(logs), logs, data.colour, { width: 0.8 })),
      dots("alarms", alarmed.map((logs) => since(logs).at(-1)), alarmed.map(() => height), data.colour, { radius: 3 }),
      line("threshold", data.times, [height, height], palette.ink, { dash: 1, width: 1.2 }),
      words("threshold", first, height, palette.ink, { side: 1, down: -6 }),
      line("average climb", [0, end], [0, speed * end], palette.ink, { width: 2.5 }),
    ];
    if (meets) {
      marks.push(
        line("meeting", [end, end], [height, data.heights[0]], palette.ink, { dash: 3, width: 1.2 }),
        words("height ÷ speed", end, data.heights[0], palette.ink, { side: end < last / 2 ? 1 : -1, down: -8 }),
      );
    }
    const x = { label: "observations since the change", range: data.times };
    return {
      html: panel(width, 310, x, { label: "log chart", range: data.heights }, marks),
      text: story(height, speed, data.delays[chosen.guess][chosen.alpha]),
    };
  },
};

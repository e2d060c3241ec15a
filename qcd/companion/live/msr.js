// M-SR for a Gaussian mean, simulated in the browser. The browser tests compare it with qcd.

// Uniform numbers in (0, 1) from the generator sfc32, one stream for each seed.
function uniforms(seed) {
  let [a, b, c, count] = [0, seed, 0, 1];
  const next = () => {
    const out = (a + b + count++) | 0;
    [a, b, c] = [b ^ (b >>> 9), (c + (c << 3)) | 0, (((c << 21) | (c >>> 11)) + out) | 0];
    return ((out >>> 0) + 0.5) / 2 ** 32;
  };
  for (let i = 0; i < 20; i++) next(); // until neighbouring seeds have nothing in common
  return next;
}

const logThreshold = ({ grid, rho, alpha }) => Math.log(grid.length / (rho * alpha));

// Run number `seed` up to its alarm, or for `length` steps if that is more. `see(x, r)` gets each step.
// The setting may fix the `change` time, and a time at which to `stop` without an alarm.
function simulate(setting, seed, length = 0, see = null) {
  const { grid, mean, rho, stop = Infinity } = setting;
  const uniform = uniforms(seed), threshold = Math.exp(logThreshold(setting));
  const change = setting.change ?? Math.ceil(Math.log(uniform()) / Math.log1p(-rho));
  const r = grid.map(() => 0);
  let alarm = 0;
  for (let n = 1; (!alarm || n <= length) && n <= stop; n++) {
    const noise = Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
    const x = noise + (n >= change ? mean : 0);
    for (let i = 0; i < grid.length; i++) {
      // The cap, far above any threshold, keeps a long run finite.
      r[i] = Math.min(((1 + r[i]) * Math.exp(grid[i] * (x - grid[i] / 2))) / (1 - rho), 1e200);
      if (!alarm && r[i] > threshold) alarm = n;
    }
    see?.(x, r);
  }
  return { change, alarm };
}

function sampleMean(values) {
  const n = values.length, value = values.reduce((sum, v) => sum + v, 0) / n;
  return { value, se: Math.sqrt(values.reduce((sum, v) => sum + (v - value) ** 2, 0) / (n - 1) / n) };
}

// PFA and ADD over the runs 1 ... runs, and which of them raise a false alarm.
function measure(setting, runs) {
  const late = Array.from({ length: runs }, (_, i) => {
    const { change, alarm } = simulate(setting, i + 1);
    return alarm - change;
  });
  return {
    pfa: sampleMean(late.map((each) => Number(each < 0))),
    add: sampleMean(late.map((each) => Math.max(each, 0))),
    early: late.flatMap((each, i) => (each < 0 ? [i + 1] : [])),
  };
}

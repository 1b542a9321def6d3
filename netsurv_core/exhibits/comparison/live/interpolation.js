// Curves between the nodes that analyses/comparison/nodes.py computed. Nothing is estimated here.

// The two of these increasing numbers that a value lies between, and how far along it is.
export function between(numbers, value) {
  let right = 0;
  while (numbers[right] < value) right++;
  const left = numbers[right] === value ? right : right - 1;
  const share = left === right ? 0 : (value - numbers[left]) / (numbers[right] - numbers[left]);
  return { left, right, share };
}

// On the straight line between two neighbours. Null means that there is no value.
export function straight({ left, right, share }, valueAt) {
  const [from, to] = [valueAt(left) ?? null, valueAt(right) ?? null];
  return from === null || to === null ? null : from + share * (to - from);
}

// Each side of zero has a polynomial of its own, because reallocation changes its meaning there.
function locate(nodes, value) {
  const side = [...nodes.keys()].filter((i) => (value < 0 ? nodes[i] <= 0 : nodes[i] >= 0));
  const lagrange = (i) =>
    side.reduce((w, j) => (j === i ? w : (w * (value - nodes[j])) / (nodes[i] - nodes[j])), 1);
  return { side, weights: side.map(lagrange), ...between(nodes, value) };
}

// Logarithms are smoother in a slider than the values are. Zero has none, so a line serves there.
// `rows` are by node and time.
function blend(rows, place) {
  const logs = place.side.map((node) => logsOf(rows[node]));
  return rows[0].map((_, time) => {
    let sum = 0;
    for (let i = 0; i < logs.length; i++) sum += place.weights[i] * logs[i][time];
    return Number.isFinite(sum) ? Math.exp(sum) : straight(place, (node) => rows[node][time]);
  });
}

const knownLogs = new WeakMap();
function logsOf(row) {
  if (!knownLogs.has(row)) knownLogs.set(row, row.map(Math.log));
  return knownLogs.get(row);
}

// A curve whose slider has not moved stays the same object, so that it is not drawn again.
function curveAt(sweep, value) {
  if (sweep.latest?.value === value) return sweep.latest;
  const place = locate(sweep.nodes, value);
  sweep.latest = {
    value,
    estimate: blend(sweep.estimate, place),
    lower: blend(sweep.lower, place),
    upper: blend(sweep.upper, place),
    reliable: sweep.margin[0].map((_, time) => straight(place, (i) => sweep.margin[i][time]) > 0),
    baseline: value ? sweep.estimate[sweep.nodes.indexOf(0)] : null,
  };
  return sweep.latest;
}

// How far the gap's interval reaches on each side. It depends on both sliders at once.
function reachAt(grid, position) {
  const byCause = locate(grid.reallocate, position.reallocate);
  const byTable = locate(grid.inflate, position.inflate);
  const both = (table) => blend(table.map((rows) => blend(rows, byTable)), byCause);
  return { years: grid.years, below: both(grid.below), above: both(grid.above) };
}

// One panel's numbers at a position of the controls, in the same form as its exact numbers.
export function interpolate(panel, position) {
  const coded = panel.codings[position.cause];
  const curves = {};
  for (const [method, sweep] of Object.entries({ ...panel.sweeps, ...coded?.sweeps })) {
    curves[method] = curveAt(sweep, position[sweep.slider] ?? 0);
  }
  return { years: panel.years, curves, reach: coded ? reachAt(coded.reach, position) : null };
}

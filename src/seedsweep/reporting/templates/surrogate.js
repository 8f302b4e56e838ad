// Results.predict, for a model that analyses/surrogate/export.py has written.
const sum = (values) => values.reduce((total, value) => total + value, 0);
const average = (values) => sum(values) / values.length;
const clip = (value, low, high) => Math.min(Math.max(value, low), high);

// A factor's position between 0 and 1, and its curves there. A word that was never run has neither.
function place(axis, value) {
  if (axis.words) {
    const at = axis.words.indexOf(value);
    return at < 0 ? null : { along: axis.positions[at], curves: axis.curves[at], isWord: true };
  }
  const { values, positions } = axis;
  const above = values.findIndex((knot) => knot > value);
  let along = positions.at(above < 0 ? -1 : 0);
  if (above > 0) {
    const part = (value - values[above - 1]) / (values[above] - values[above - 1]);
    along = positions[above - 1] + part * (positions[above] - positions[above - 1]);
  }
  const x = 2 * along - 1;
  const legendre = [1, x];
  for (let n = 1; n < axis.mixing.length; n++) {
    legendre.push(((2 * n + 1) * x * legendre[n] - n * legendre[n - 1]) / (n + 1));
  }
  return { along, curves: axis.mixing.map((weights) => sum(weights.map((weight, n) => weight * legendre[n]))) };
}

function shapeAt([kind, axis, a, b], places) {
  const { along, curves } = places[axis];
  if (kind === "Curve") return curves[a];
  return kind === "Wave" ? Math.cos(2 * Math.PI * a * along + b) : Number(along > a && along <= b);
}

function unpack(text) {
  const bytes = Uint8Array.from(atob(text), (char) => char.charCodeAt(0));
  return Float64Array.from({ length: bytes.length / 2 }, (_, at) => {
    const bits = bytes[2 * at] | (bytes[2 * at + 1] << 8);
    const exponent = (bits >> 10) & 31, fraction = (bits & 1023) / 1024;
    return (bits >> 15 ? -1 : 1) * (exponent ? (1 + fraction) * 2 ** (exponent - 15) : fraction * 2 ** -14);
  });
}

// Each input's value and its three bends. A word's indicators have no bends.
function networkInputs({ along, curves, isWord }) {
  if (isWord) return curves.map((indicator) => [indicator, 0, 0, 0]);
  const bends = [Math.exp(-10 * along), Math.exp(10 * (along - 1)), (2 * along - 1) ** 2 - 1 / 3];
  return [[curves[0], ...bends.map((bend) => 2 * bend)]];
}

function networkAt(network, places) {
  const inputs = network.axes.flatMap((axis) => networkInputs(places[axis]));
  network.unpacked ??= network.members.map(unpack);
  return average(network.unpacked.map((numbers) => {
    let signal = inputs.map(([value, ...bends], at) =>
      value + sum(bends.map((bend, kind) => bend * numbers[kind * inputs.length + at])));
    let start = 3 * inputs.length;
    network.widths.forEach((width, layer) => {
      const before = layer ? signal.map((value) => value * (1 + Math.tanh(value))) : signal;
      const offsets = start + before.length * width;
      signal = Array.from(numbers.subarray(offsets, offsets + width), (offset, unit) =>
        before.reduce((total, value, at) => total + value * numbers[start + at * width + unit], offset));
      start = offsets + width;
    });
    return clip(signal[0], ...network.bounds);
  }));
}

function predict({ model, limits, isChance }, places) {
  const shapes = model.shapes.map((shape) => shapeAt(shape, places));
  const expansionAt = ({ terms, coefficients }) =>
    sum(terms.map((term, at) => term.reduce((product, shape) => product * shapes[shape], coefficients[at])));
  const byFold = (folds) => folds.map((learners) =>
    sum(learners.map((each) => each.weight * (each.terms ? expansionAt(each) : networkAt(each, places)))));
  const means = byFold(model.mean), middle = average(means);
  const noise = Math.max(average(byFold(model.noise)), 0.05 * Math.sqrt(model.noisePower)) ** 2 / model.noisePower;
  const unsteady = (means.length - 1) * average(means.map((mean) => (mean - middle) ** 2));
  const margin = model.scale * Math.sqrt(4 * (unsteady + model.missed * noise) + model.leastSquaredMargin);
  const possible = (value) => clip(value, limits[0] ?? -Infinity, limits[1] ?? Infinity);
  const mean = possible(model.centre + model.scale * middle), sd = model.scale * Math.sqrt(model.luck * noise);
  const ends = { low: possible(mean - margin), high: possible(mean + margin) };
  return { mean, ...ends, sd: isChance && sd > 0 ? Math.sqrt(mean * (1 - mean)) : sd };
}

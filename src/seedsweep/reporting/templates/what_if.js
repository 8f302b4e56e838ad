// Ties the panel's controls to its answers. Users' words reach the page only through textContent.
const panel = document.getElementById("what-if");
const study = JSON.parse(document.getElementById("what-if-study").textContent);
const fields = [...panel.querySelectorAll("[data-factor]")];
const controls = study.factors.map((factor, at) => {
  const field = fields.find((each) => Number(each.dataset.factor) === at);
  return { factor, slider: field.querySelector("[type=range]"), box: field.querySelector("select, [type=number]") };
});

function valueOf({ factor, box }) {
  return factor.levels ? factor.levels[box.selectedIndex] : box.valueAsNumber;
}

function slide({ factor, slider, box }) {
  if (factor.levels) box.selectedIndex = slider.valueAsNumber;
  else box.value = factor.isLog ? Number((10 ** slider.valueAsNumber).toPrecision(3)) : slider.value;
  if (factor.isWhole) box.value = Math.round(box.valueAsNumber);
  if (factor.isLog) box.value = clip(box.valueAsNumber, factor.low, factor.high);
}

function follow(control) {
  const { factor, slider, box } = control, value = valueOf(control);
  if (slider && !Number.isNaN(value)) {
    slider.value = factor.levels ? box.selectedIndex : factor.isLog ? Math.log10(Math.max(value, factor.low)) : value;
  }
}

function quoted(value, precision, isShare) {
  const scale = isShare ? 100 : 1;
  const decimals = clip(-Math.floor(Math.log10(scale * precision)), 0, isShare ? 1 : 20);
  const digits = { minimumFractionDigits: decimals, maximumFractionDigits: decimals };
  return (scale * value).toLocaleString("en", digits) + (isShare ? "%" : "");
}

function show(card, output, fit, places) {
  const isKnown = Boolean(fit) && places.every(Boolean);
  const found = isKnown ? predict(fit, places) : { mean: NaN, low: NaN, high: NaN, sd: NaN };
  const precision = Math.max((found.high - found.low) / 6, 1e-5 * (output.high - output.low));
  for (const [name, value] of Object.entries(found)) {
    const part = card.querySelector(`[data-part=${name}]`);
    part.dataset.value = value;
    part.textContent = isKnown ? quoted(value, precision, output.isShare) : "–";
  }
  const at = (value) => (isKnown ? clip((100 * (value - output.low)) / (output.high - output.low), 0, 100) : 0);
  const marks = { spread: [found.mean - found.sd, found.mean + found.sd], interval: [found.low, found.high] };
  for (const [name, [from, to]] of Object.entries(marks)) {
    Object.assign(card.querySelector(`.${name}`).style, { left: `${at(from)}%`, width: `${at(to) - at(from)}%` });
  }
  card.querySelector(".doubt").textContent = fit ? fit.doubt : "There is no fit in this scenario.";
}

function update() {
  const scenario = study.scenarios[panel.querySelector("#what-if-scenario")?.selectedIndex ?? 0];
  const values = controls.map(valueOf), warnings = [];
  controls.forEach(({ factor, slider }, at) => {
    slider?.setAttribute("aria-valuetext", values[at]);
    if (Number.isNaN(values[at])) warnings.push(`Give ${factor.name} a number.`);
    if (values[at] < factor.low || values[at] > factor.high) {
      warnings.push(`${factor.name} lies outside the range that was run, so its nearer end stands in for it.`);
    }
  });
  const isComplete = !values.some(Number.isNaN);
  const point = controls.map(({ factor }, at) => [factor.name, values[at]]);
  for (const text of isComplete ? brokenConstraints(study, point) : []) {
    warnings.push(`This point breaks the constraint ${text}. No run was made here, so do not trust these numbers.`);
  }
  const places = scenario.axes.map((axis, at) => (isComplete ? place(axis, values[at]) : null));
  panel.querySelectorAll("[data-output]").forEach((card, at) => show(card, study.outputs[at], scenario.fits[at], places));
  panel.querySelector("[role=alert]").textContent = warnings.join(" ");
}

for (const control of controls) {
  follow(control);
  control.slider?.addEventListener("input", () => slide(control));
  control.box.addEventListener("input", () => follow(control));
}
panel.addEventListener("input", update);
panel.addEventListener("submit", (event) => event.preventDefault());
panel.addEventListener("reset", () => setTimeout(() => (controls.forEach(follow), update())));
panel.hidden = false;
update();

// The body of a function of `data`, which power_explorer.py supplies.
const root = [...document.querySelectorAll("#explorer")].pop();
if (!root) return;

const LEVEL = 0.05;
const TOO_HIGH = 0.065; // More than simulation error above the level.
const AXIS_TOPS = [0.1, 0.2, 0.4, 1]; // False alarms get the lowest of these that holds them.
const SHAPE_TICKS = [0.5, 1, 2, 5, 10];
const COLOUR = "#1f8ad0"; // Legible on a light and on a dark page.
const BOX = { left: 44, right: 304, top: 30, bottom: 190 }; // The plot within a chart.
const papersShapes = data.shapes.filter((shape) => shape > 1);

root.innerHTML = `
  <div class="explorer-controls" style="display:flex;flex-wrap:wrap;gap:.6em 1em"></div>
  <div class="explorer-view"></div>
  <p role="status"></p>`;
const view = root.querySelector(".explorer-view");
const status = root.querySelector("[role=status]");
const menus = {};
for (const [title, options] of Object.entries(data.choices)) addMenu(title, options);
draw();

function addMenu(title, options) {
  const menu = document.createElement("select");
  menu.name = title.toLowerCase();
  for (const [value, text] of Object.entries(options)) {
    const selected = value === data.opening[menu.name];
    menu.add(new Option(text, value, selected, selected));
  }
  menu.addEventListener("change", draw);
  menus[menu.name] = menu;

  const label = document.createElement("label");
  label.append(title, document.createElement("br"), menu);
  root.querySelector(".explorer-controls").append(label);
}

// The chosen test's rates against this law, by sample size. Null stands for no answer.
function ratesOf(law) {
  const key = [law, menus.estimator.value, menus.calibration.value, menus.test.value];
  return data.rates[key.join("|")];
}

function falseAlarms(shape) {
  return ratesOf(`Pareto(${shape})`);
}

function answered(rates) {
  return rates.filter((rate) => rate !== null);
}

function percent(rate) {
  return Number.isFinite(rate) ? `${(100 * rate).toFixed(1)}%` : "–";
}

function draw() {
  // The exact calibration computes the paper's statistic on Y, which makes it another test.
  const delta = menus.test.querySelector("option[value=delta]");
  if (delta) delta.text = menus.calibration.value === "exact" ? "Δ̂(Y)" : "Δ̂";

  const law = menus.alternative.value;
  const power = ratesOf(law);
  if (!power) {
    view.innerHTML = "";
    status.textContent = "The normal limit is known for Δ̂ only. Choose that test.";
    return;
  }
  view.innerHTML = powerChart(law, power) + falseAlarmChart() + ratesTable(power);
  status.textContent = remarks(power).join(" ");
}

function powerChart(law, power) {
  const title = `Power against ${law}`;
  return chart({ title, xName: "sample size n", xs: data.sizes, ys: power, top: 1 });
}

function falseAlarmChart() {
  const rates = data.shapes.map((shape) => falseAlarms(shape).at(-1));
  const highest = Math.max(...answered(rates));
  return chart({
    title: `False alarms at n = ${data.sizes.at(-1)}`,
    xName: "true Pareto shape",
    xs: data.shapes,
    ticks: SHAPE_TICKS,
    ys: rates,
    top: AXIS_TOPS.find((top) => top >= highest),
  });
}

// Rates from 0 to `top` against a logarithmic axis, with a dashed line at the level.
function chart({ title, xName, xs, ticks = xs, ys, top }) {
  const along = (x) => Math.log(x / xs[0]) / Math.log(xs.at(-1) / xs[0]);
  const pixelX = (x) => BOX.left + (BOX.right - BOX.left) * along(x);
  const pixelY = (y) => BOX.bottom - (BOX.bottom - BOX.top) * (y / top);
  const middle = (BOX.left + BOX.right) / 2;

  const parts = [svgText(middle, BOX.top - 14, title), svgText(middle, BOX.bottom + 36, xName)];
  for (const x of ticks) parts.push(svgText(pixelX(x), BOX.bottom + 17, x));
  for (const quarter of [0, 1, 2, 3, 4]) {
    const y = (top * quarter) / 4;
    const label = `${Number((100 * y).toFixed(1))}%`;
    parts.push(svgRule(pixelY(y), 'opacity=".15"'));
    parts.push(svgText(BOX.left - 6, pixelY(y) + 4, label, "end"));
  }
  parts.push(svgRule(pixelY(LEVEL), 'stroke-dasharray="4 3"'));

  const points = [];
  for (const [index, y] of ys.entries()) {
    if (y !== null) points.push([pixelX(xs[index]), pixelY(y)]);
  }
  parts.push(svgCurve(points));
  return `<svg viewBox="0 0 320 232" role="img" aria-label="${title}" font-size="12"
    style="width:340px;max-width:100%">${parts.join("")}</svg>`;
}

function svgText(x, y, words, anchor = "middle") {
  return `<text x="${x}" y="${y}" text-anchor="${anchor}" fill="currentColor">${words}</text>`;
}

function svgRule(y, look) {
  return `<path d="M${BOX.left} ${y}H${BOX.right}" stroke="currentColor" ${look}/>`;
}

function svgCurve(points) {
  const dots = points.map(([x, y]) => `<circle cx="${x}" cy="${y}" r="3" fill="${COLOUR}"/>`);
  const look = `fill="none" stroke="${COLOUR}" stroke-width="2.5"`;
  return `<polyline ${look} points="${points.join(" ")}"/>${dots.join("")}`;
}

function ratesTable(power) {
  const lowest = [];
  const highest = [];
  for (const index of data.sizes.keys()) {
    const rates = answered(papersShapes.map((shape) => falseAlarms(shape)[index]));
    lowest.push(Math.min(...rates));
    highest.push(Math.max(...rates));
  }
  const rows = [
    tableRow("n", data.sizes),
    tableRow("power", power.map(percent)),
    tableRow("fewest false alarms", lowest.map(percent)),
    tableRow("most false alarms", highest.map(percent)),
  ];
  return `<table class="dataframe">${rows.join("")}</table>`;
}

function tableRow(name, cells) {
  return `<tr><th>${name}</th><td>${cells.join("</td><td>")}</td></tr>`;
}

function remarks(power) {
  const sentences = [
    `The table's false alarms are for the shapes from ${papersShapes[0]} to ${papersShapes.at(-1)}.`,
    "The chart also shows shapes of 1 and less, which the paper's null hypothesis excludes.",
  ];
  const failing = papersShapes.filter((shape) => falseAlarms(shape).some((r) => r > TOO_HIGH));
  if (failing.length) {
    sentences.push(
      `False alarms pass ${percent(TOO_HIGH)} where the shape is ${failing.join(", ")}.`,
      "For tails like those, this power is not comparable with that of a 5% test.",
    );
  } else {
    sentences.push("At the table's shapes the test holds its level, within simulation error.");
  }
  const everyRate = [power, ...data.shapes.map(falseAlarms)].flat();
  if (everyRate.includes(null)) {
    sentences.push(
      "A dash or a missing point means that most samples get no p-value.",
      "Elsewhere, such samples count as not rejected.",
    );
  }
  return sentences;
}

// Draws each chart of the page from the JSON beside it, at the width that the screen or the paper has.
"use strict";

const PANEL_HEIGHT = 190, PRINT_WIDTH = 700, LEAST_WIDTH = 260, LETTER = 7.2;
const GREY = "#5d6b7a", FAINT = "#e9edf1", PALE = "#b9c3cd";
const CONFIG = { displayModeBar: false, typesetMath: false, showTips: false, doubleClick: false };

const inUtc = (options) => new Intl.DateTimeFormat("en-GB", { timeZone: "UTC", ...options });
const DAY = inUtc({ weekday: "short", day: "numeric", month: "short", year: "numeric" });
const CLOCK = inUtc({ hour: "2-digit", minute: "2-digit" });
const count = (first, end) => Array.from({ length: end - first }, (_, index) => first + index);
const split = (text) => text.match(/&#?\w+;|./gsu) ?? []; // texts arrive escaped, and an entity is one letter
const letters = (text) => split(text).length;

function shorten(text, most) {
  const all = split(text), half = Math.max(Math.floor((most - 1) / 2), 1);
  return all.length <= most ? text : [...all.slice(0, half), "…", ...all.slice(-half)].join("");
}

function wrap(text, most) {
  const lines = [""];
  for (const word of text.split(/(?<=[ _-])/)) {
    if (lines.at(-1) && letters(lines.at(-1) + word) > most) lines.push("");
    lines[lines.length - 1] += shorten(word, most + 1);
  }
  return lines;
}

// The ticks that fit into `room` pixels, and the height that they take.
function fitTicks(view, shown, room) {
  if (!shown) return { ticks: {}, height: 24 };
  let { tickvals, ticktext } = shown;
  const thin = (least) => {
    const every = Math.ceil((least * tickvals.length) / room);
    [tickvals, ticktext] = [tickvals, ticktext].map((all) => all.filter((_, index) => index % every === 0));
  };
  if (view.clock) {
    thin(12 + LETTER * Math.max(...ticktext.flatMap((text) => text.split("<br>")).map(letters)));
    return { ticks: { tickvals, ticktext, tickangle: 0 }, height: ticktext.join().includes("<br>") ? 38 : 24 };
  }
  const most = Math.floor(room / tickvals.length / LETTER), wrapped = ticktext.map((text) => wrap(text, most));
  const lines = Math.max(...wrapped.map((each) => each.length));
  if ((most >= 8 && lines <= 5) || ticktext.every((text) => letters(text) <= most)) {
    return { ticks: { tickvals, ticktext: wrapped.map((each) => each.join("<br>")), tickangle: 0 }, height: 9 + 16 * lines };
  }
  thin(15);
  ticktext = ticktext.map((text) => shorten(text, 20));
  return { ticks: { tickvals, ticktext, tickangle: -90 }, height: 12 + LETTER * Math.max(...ticktext.map(letters)) };
}

// The site's clock time is stored as if it were UTC, so that the reader's own zone cannot shift it.
function cellName(view, cell) {
  if (!view.clock) return view.names[cell];
  const { minutes, step, midnight } = view.clock;
  if (!midnight) return `Hour ${+(minutes[cell] / 60).toFixed(3)}`;
  const moment = new Date(Date.parse(midnight) + Math.round(minutes[cell] * 60) * 1000);
  return step >= 1440 ? DAY.format(moment) : `${DAY.format(moment)}, ${CLOCK.format(moment)}`;
}

function cutTrace(trace, view, shown, unit) {
  const cut = { ...trace, hovertemplate: `%{y:,.6~r} ${unit}` };
  if (!shown) {
    const label = trace.text ? " %{text}" : "";
    cut.hovertemplate = `<b>%{fullData.name}${label}</b><br>${view.label}: %{x:,.6~r}<br>${cut.hovertemplate}<extra></extra>`;
  }
  if (!shown || trace.x) return cut;
  const { first, end } = shown;
  cut.x = count(first, end);
  if (trace.z) {
    cut.z = trace.z.map((row) => row.slice(first, end));
    const names = cut.x.map((cell) => cellName(view, cell));
    cut.hovertext = trace.meta.rows.map((row) => names.map((name) => `${row}<br>${name}`));
    cut.hovertemplate = `%{hovertext}<br>${trace.name}: %{z:,.6~r} ${unit}<extra></extra>`;
    return cut;
  }
  if (trace.meta?.borders) {
    return { ...cut, x: count(first, end + 1).map((border) => border - 0.5), y: trace.y.slice(first, end + 1) };
  }
  cut.y = trace.y.slice(first, end);
  if (trace.error_y) {
    const { array, arrayminus } = trace.error_y;
    cut.error_y = { ...trace.error_y, array: array.slice(first, end), arrayminus: arrayminus.slice(first, end) };
  }
  return trace.line?.shape === "hvh" ? toCellEdges(cut) : cut;
}

// A stepped line stops at the middle of its last cell. Carry it on to the edge, also beside a gap.
function toCellEdges(trace) {
  const x = [], y = [];
  trace.y.forEach((value, index) => {
    const before = value !== null && (trace.y[index - 1] ?? null) === null ? [-0.5] : [];
    const after = value !== null && (trace.y[index + 1] ?? null) === null ? [0.5] : [];
    for (const shift of [...before, 0, ...after]) {
      x.push(trace.x[index] + shift);
      y.push(value);
    }
  });
  return { ...trace, x, y };
}

function xAxis(view, shown, isLast) {
  const axis = { fixedrange: true, zeroline: false, gridcolor: FAINT, linecolor: PALE, automargin: "bottom" };
  if (isLast) axis.title = { text: view.label, standoff: 8, font: { size: 12 } };
  if (!shown) return { ...axis, tickformat: ",~r" };
  // The hover label's heading is a place on the axis, which an alias turns into that cell's name.
  const names = count(shown.first, shown.end).flatMap((cell) => [cell - 0.5, cell].map((at) => [at, cellName(view, cell)]));
  names.push([shown.end - 0.5, "At the end"]);
  return {
    ...axis,
    range: [shown.first - 0.5, shown.end - 0.5],
    showgrid: Boolean(view.clock),
    showspikes: false,
    hoverformat: ".1f",
    labelalias: Object.fromEntries(names.map(([at, name]) => [at.toFixed(1).replace("-", "−"), name])),
  };
}

function yAxis(panel, room) {
  const axis = { fixedrange: true, gridcolor: FAINT, zerolinecolor: PALE };
  if (!panel.rows) return { ...axis, tickformat: ",~r", range: panel.range?.slice(), nticks: 6, automargin: "left" };
  const ticktext = panel.rows.ticktext.map((text) => shorten(text, Math.floor(room / LETTER)));
  return { ...axis, ...structuredClone(panel.rows), ticktext, ticks: "", showgrid: false, zeroline: false };
}

function layout(view, panel, shown, width, isLast) {
  const rows = view.panels.flatMap((each) => each.rows?.ticktext ?? []);
  const left = Math.min(Math.max(56, 9 + LETTER * Math.max(0, ...rows.map(letters))), 0.3 * width);
  const right = view.panels.some((each) => each.traces.some((trace) => trace.showscale)) ? 70 : 18;
  const { ticks, height } = fitTicks(view, shown, width - left - right), bottom = height + (isLast ? 22 : 0);
  return {
    width,
    height: PANEL_HEIGHT * panel.height + bottom + 10,
    margin: { l: left, r: right, t: 10, b: bottom, pad: 3 },
    font: { family: getComputedStyle(document.body).fontFamily, size: 12, color: GREY },
    showlegend: false,
    barmode: "relative",
    dragmode: false,
    hovermode: shown && !panel.rows ? "x unified" : "closest",
    hoverlabel: { namelength: -1, bgcolor: "white", bordercolor: PALE, font: { color: "#1c2733" } },
    shapes: structuredClone(panel.shapes),
    xaxis: { ...xAxis(view, shown, isLast), ...ticks },
    yaxis: yAxis(panel, left - 8),
  };
}

// Labels of points are placed for a wide chart. Move those that touch, and leave to the hover text any with no room.
function spreadLabels(plot) {
  const frame = plot.getBoundingClientRect(), boxOf = (each) => each.getBoundingClientRect();
  const taken = [...plot.querySelectorAll(".scatterlayer .point, .xtick text, .ytick text")].map(boxOf);
  const touches = (a, b) => a.left < b.right + 3 && b.left < a.right + 3 && a.top < b.bottom - 2 && b.top < a.bottom - 2;
  for (const label of plot.querySelectorAll(".textpoint text")) {
    label.style.translate = label.style.visibility = "";
    const { left, right, top, bottom, width, height } = boxOf(label);
    if (!width) continue;
    const inward = Math.max(frame.left - left, 0) + Math.min(frame.right - right, 0), aside = width / 2 + 10, level = height / 2 + 6;
    const place = [[inward, 0], [aside, level], [-aside, level], [inward, 2 * level], [aside - 8, 0], [8 - aside, 0], [inward, -height]]
      .map(([x, y]) => ({ x, y, left: left + x, right: right + x, top: top + y, bottom: bottom + y }))
      .find((box) => box.left >= frame.left - 1 && box.right <= frame.right + 1 && box.top >= frame.top - 3 && !taken.some((other) => touches(box, other)));
    if (place) taken.push(place), (label.style.translate = `${place.x}px ${place.y}px`);
    else label.style.visibility = "hidden";
  }
}

function element(tag, className, text = "") {
  return Object.assign(document.createElement(tag), { className, textContent: text });
}

function buildPanel(panel) {
  const box = element("div", "panel"), legend = element("ul", "legend");
  for (const { name, colour, key } of panel.legend) {
    const swatch = element("i", key);
    swatch.style.color = colour;
    legend.appendChild(element("li", "")).append(swatch, name);
  }
  const plot = element("div", "plot");
  plot.setAttribute("role", "img");
  plot.setAttribute("aria-label", `Chart: ${panel.heading}`);
  box.append(element("h3", "", panel.heading), legend, plot);
  return box;
}

class Chart {
  constructor(figure) {
    Object.assign(this, JSON.parse(figure.querySelector("script").textContent));
    this.holder = figure.querySelector(".panels");
    this.picker = figure.querySelector("select");
    this.detail?.windows.forEach(({ first }, index) => {
      this.picker.add(new Option(`From ${cellName(this.detail, first)}`, index));
    });
    this.picker?.addEventListener("change", () => this.build());
    this.build();
  }

  build() {
    const chosen = this.picker?.value ?? "";
    this.view = chosen === "" ? this.whole : this.detail;
    this.shown = this.view.windows[+chosen];
    this.holder.querySelectorAll(".plot").forEach((plot) => Plotly.purge(plot));
    this.holder.replaceChildren(...this.view.panels.map(buildPanel));
    this.width = 0;
    this.draw();
  }

  draw(width = Math.max(this.holder.clientWidth, LEAST_WIDTH)) {
    if (width === this.width) return;
    this.width = width;
    const { view, shown } = this, plots = this.holder.querySelectorAll(".plot");
    view.panels.forEach((panel, index) => {
      const traces = panel.traces.map((trace) => cutTrace(trace, view, shown, panel.unit));
      const isLast = index === plots.length - 1;
      Plotly.react(plots[index], traces, layout(view, panel, shown, width, isLast), CONFIG).then(spreadLabels);
    });
  }
}

const charts = [...document.querySelectorAll("figure.chart")].map((figure) => new Chart(figure));
let isPrinting = false;
function redraw(printing) {
  isPrinting = printing;
  charts.forEach((chart) => chart.draw(printing ? PRINT_WIDTH : undefined));
}
addEventListener("resize", () => redraw(isPrinting));
addEventListener("beforeprint", () => redraw(true));
addEventListener("afterprint", () => redraw(false));
redraw(false); // the charts may have brought a scroll bar

// Draws the data of charts.py with uPlot. Text goes in through textContent, never as markup.
const TIME_LABELS = [[86400 * 360, "{YYYY}"], [86400 * 28, "{MMM}", "\n{YYYY}", null, null, null, null, null, null, 1],
  [86400, "{D} {MMM}"], [1, "{HH}:{mm}", "\n{D} {MMM}", null, "\n{D} {MMM}", null, null, null, null, 1]];

(() => {
  const FONT = "12px " + getComputedStyle(document.body).fontFamily;
  const MARKS = { dots: "●", triangles: "▲", squares: "■" };
  const number = new Intl.NumberFormat("en", { maximumSignificantDigits: 6 }).format;

  function element(tag, className, text = "") {
    return Object.assign(document.createElement(tag), { className, textContent: text });
  }

  // uPlot wants one ascending x. Each series gets slots of its own in it; the others' slots are
  // undefined, which uPlot steps over, while null breaks a line. Bars share their slots.
  function align(series) {
    const slots = series.flatMap((s, k) => s.x.map((x, i) => ({ x, k, i })))
      .filter(slot => slot.x !== null).sort((a, b) => a.x - b.x);
    const xs = [];
    slots.forEach((slot, n) => {
      const before = slots[n - 1];
      if (!before || before.x !== slot.x || before.k >= slot.k) xs.push(slot.x);
      slot.at = xs.length - 1;
    });
    const column = (k, values) => {
      const ys = Array(xs.length).fill(undefined);
      slots.filter(slot => slot.k === k).forEach((slot, n, own) => {
        ys[slot.at] = values[slot.i];
        if (n && [ys[slot.at], ys[own[n - 1].at]].includes(null)) ys.fill(null, own[n - 1].at + 1, slot.at);
      });
      return ys;
    };
    return { xs, column };
  }

  function marks(s) {
    return (u, index) => {
      const fill = new Path2D();
      const r = (s.x.length > 100 ? 2.4 : 4) * uPlot.pxRatio;
      u.data[index].forEach((value, i) => {
        if (value == null) return;
        const x = u.valToPos(u.data[0][i], "x", true), y = u.valToPos(value, "y", true);
        if (s.style === "dots") { fill.moveTo(x + r, y); fill.arc(x, y, r, 0, 2 * Math.PI); }
        else if (s.style === "squares") fill.rect(x - r, y - r, 2 * r, 2 * r);
        else {
          fill.moveTo(x, y - 1.5 * r); fill.lineTo(x + 1.4 * r, y + r); fill.lineTo(x - 1.4 * r, y + r);
        }
      });
      return { fill };
    };
  }

  // Every other part of a stack is hatched, so that the parts differ without colour.
  function hatched(colour) {
    const tile = element("canvas", ""), size = tile.width = tile.height = Math.round(6 * uPlot.pxRatio);
    const pen = tile.getContext("2d");
    pen.fillStyle = colour; pen.fillRect(0, 0, size, size);
    pen.strokeStyle = "#fff"; pen.lineWidth = uPlot.pxRatio;
    pen.moveTo(0, size); pen.lineTo(size, 0); pen.stroke();
    return pen.createPattern(tile, "repeat");
  }

  function layers(chart) {
    const { xs, column } = align(chart.series);
    const data = [xs], series = [{}], bands = [];
    const add = (ys, options) => { data.push(ys); series.push({ points: { show: false }, ...options }); };
    const numbered = [...chart.series.entries()];
    // The tallest part of a stack is drawn first, and the lower ones over it.
    for (const [k, s] of numbered.filter(([, s]) => s.style === "bars").reverse()) {
      const many = s.x.length > 60;
      add(column(k, s.high.map((high, i) => s.y[i] ? high : null)), {
        fill: s.hatched ? hatched(s.colour) : s.colour, width: 0, pxAlign: many ? 0 : 1,
        paths: uPlot.paths.bars({ size: [many ? 1 : 0.7, 90] }),
      });
    }
    for (const [k, s] of numbered.filter(([, s]) => s.style !== "bars")) {
      if (s.style === "band") {
        add(column(k, s.high), { stroke: s.colour + "55" });
        add(column(k, s.y), { stroke: s.colour + "55" });
        bands.push({ series: [data.length - 2, data.length - 1], fill: s.colour + "2e" });
      } else if (s.style in MARKS) add(column(k, s.y), { fill: s.colour + "c0", paths: marks(s) });
      else add(column(k, s.y), { stroke: s.colour, width: 1.75, dash: s.style === "dashed" ? [8, 6] : [] });
    }
    return { data, series, bands };
  }

  function scales(chart, xs) {
    if (chart.log) {
      const range = (u, low, high) => [low / 1.1, high * 1.1];
      return { x: { time: false, distr: 3, range }, y: { distr: 3, range } };
    }
    const [first, last] = [xs[0], xs.at(-1)];
    const bars = chart.series.find(s => s.style === "bars");
    const margin = (bars ? (last - first) / Math.max(bars.x.length - 1, 1) / 2 : (last - first) / 80)
      || (chart.time ? 1800 : 0.5);
    const y = (u, low, high) => !chart.fromZero || low < 0 ? uPlot.rangeNum(low, high, 0.1, true)
      : [0, high * 1.06 || 1];
    return { x: { time: chart.time, range: [first - margin, last + margin] }, y: { range: y } };
  }

  // The finest round steps of a logarithmic axis that give no more labels than fit.
  function roundTicks(u, axis, low, high) {
    const decades = Array.from({ length: 25 }, (_, i) => 10 ** (i - 12));
    const ticks = steps => decades.flatMap(decade => steps.map(step => step * decade))
      .filter(tick => tick >= low && tick <= high);
    const most = axis ? 10 : u.width / 80;
    const decadesOnly = ticks([1]).filter((_, i, all) => i % Math.ceil(all.length / most) === 0);
    return [[1, 1.5, 2, 3, 4, 5, 7], [1, 2, 5], [1, 3]].map(ticks).find(some => some.length <= most) ?? decadesOnly;
  }

  function axes(chart) {
    const axis = label => ({
      label: label || undefined, labelFont: FONT, labelSize: 20, font: FONT, stroke: "#566370",
      grid: { stroke: "#e8ecef", width: 1 }, ticks: { show: false },
      values: (u, ticks) => ticks.map(tick => tick === null ? "" : number(tick)),
    });
    const x = { ...axis(chart.xLabel), size: 28 }, y = { ...axis(chart.yLabel), size: chart.log ? 68 : 52, space: 26 };
    if (chart.time) Object.assign(x, { values: TIME_LABELS, size: 40 });
    if (chart.log) for (const one of [x, y]) Object.assign(one, { splits: roundTicks, filter: (u, ticks) => ticks });
    if (chart.categories.length) {
      x.splits = u => chart.categories.map((_, i) => i).filter(
        i => i % Math.ceil(chart.categories.length * 30 / u.width) === 0);
      x.values = (u, ticks) => ticks.map(i => chart.categories[i]);
      x.grid = { show: false };
    }
    return [x, y];
  }

  function legend(chart) {
    const box = element("p", "legend");
    for (const s of chart.series) {
      const key = element("i", "", MARKS[s.style]);
      if (s.style in MARKS) key.style.color = s.colour;
      else if (s.style === "line") key.style.borderTop = `2px solid ${s.colour}`;
      else if (s.style === "dashed") key.style.borderTop = `2px dashed ${s.colour}`;
      else {
        key.style.height = ".9em";
        key.style.background = s.style === "band" ? s.colour + "40" : !s.hatched ? s.colour
          : `repeating-linear-gradient(135deg, ${s.colour} 0 3px, #fff 3px 4px)`;
      }
      box.appendChild(element("span", "")).append(key, s.label);
    }
    return box;
  }

  // Shows the figures of the point nearest the pointer, and follows its link on a click.
  function point(u, chart) {
    const tip = u.over.appendChild(element("div", "tip"));
    let link;
    const show = ({ offsetX, offsetY }) => {
      let best = { distance: 30 };
      for (const s of chart.series) s.x.forEach((x, i) => {
        if (s.y[i] === null) return;
        const bar = s.style === "bars";
        const top = u.valToPos(bar ? s.high[i] : s.y[i], "y");
        const bottom = bar ? u.valToPos(s.high[i] - s.y[i], "y") : top;
        const distance = Math.hypot(u.valToPos(x, "x") - offsetX, Math.max(top - offsetY, offsetY - bottom, 0));
        if (distance < best.distance) best = { distance, s, i };
      });
      const { s, i } = best;
      tip.hidden = !s;
      link = s?.links[i];
      u.over.style.cursor = link ? "pointer" : "";
      if (!s) return;
      const where = chart.time ? new Date(s.x[i] * 1000).toISOString().slice(0, 16).replace("T", " ")
        : chart.categories[s.x[i]] ?? number(s.x[i]);
      tip.textContent = s.names[i] ?? `${where}\n${s.label}: ${number(+s.y[i].toPrecision(4))}`;
      tip.style.left = `${Math.min(offsetX + 12, u.over.clientWidth - tip.offsetWidth)}px`;
      tip.style.top = `${offsetY + 14}px`;
    };
    tip.hidden = true;
    u.over.addEventListener("mousemove", show);
    u.over.addEventListener("mouseleave", () => { tip.hidden = true; });
    u.over.addEventListener("click", () => { if (link) location.href = link; });
  }

  for (const box of document.querySelectorAll(".chart")) {
    const chart = JSON.parse(box.querySelector("script").textContent);
    const { data, series, bands } = layers(chart);
    const size = () => ({ width: box.clientWidth, height: chart.height });
    const u = new uPlot({
      ...size(), series, bands, scales: scales(chart, data[0]), axes: axes(chart),
      legend: { show: false }, cursor: { show: false }, padding: [8, 14, 0, 0],
      tzDate: seconds => uPlot.tzDate(new Date(seconds * 1000), "Etc/UTC"),
    }, data, box);
    point(u, chart);
    if (chart.series.length > 1) box.append(legend(chart));
    addEventListener("resize", () => u.setSize(size()));
  }
})();

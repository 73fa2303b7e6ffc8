// A track to explore: a Leaflet map and a uPlot speed chart that show one span of time.
// The data are those of explorer.py. Text goes in through textContent, never as markup.
(() => {
  const box = document.querySelector(".explorer");
  const part = name => box.querySelector(`[data-part=${name}]`);
  const data = JSON.parse(box.querySelector("script").textContent);
  const { blue, red, orange, grey } = data.colours;
  // On the desk, the addresses of the full records and of the rest of the coastline.
  const sources = box.closest("[data-records]")?.dataset ?? {};
  const HOUR = 3600, LEAST_SPAN = 600;

  const element = (tag, className, textContent = "") => Object.assign(document.createElement(tag), { className, textContent });
  const iso = t => new Date(t * 1000).toISOString().slice(0, 16);
  const when = t => new Date(t * 1000).toUTCString().replace(/^\w+, 0?|:\d\d GMT/g, "");
  const day = t => when(t).split(" ").slice(0, 2).join(" ");
  const days = one => [...new Set([day(one.start_s), day(one.end_s - 1)])].join(" to ");
  const counted = (n, noun) => `${n.toLocaleString("en")} ${noun}${n === 1 ? "" : "s"}`;

  function points(packed) {
    const columns = Object.entries(packed).filter(([, column]) => Array.isArray(column))
      .map(([name, [step, text]]) => [name, unpack(text, step)]);
    return columns[0][1].map((_, i) => Object.fromEntries(columns.map(([name, values]) => [name, values[i]])));
  }
  const hours = points(data.hours), rejected = points(data.rejected);
  const spans = Object.fromEntries(Object.entries(data.spans).map(([name, { texts, packed }]) => [name,
    points(packed).map(one => ({ ...one, label: texts[one.label], detail: texts[one.detail], message: texts[one.message] }))]));

  // Longitudes run on through 180°, and are cut in the widest band that the ship never entered.
  const meridians = hours.map(p => p.lon).sort((a, b) => a - b);
  const widths = meridians.map((lon, i) => (meridians[i + 1] ?? meridians[0] + 360) - lon);
  const widest = widths.indexOf(Math.max(...widths)), cut = meridians[widest] + widths[widest] / 2;
  const at = p => L.latLng(p.lat, p.lon > cut ? p.lon - 360 : p.lon < cut - 360 ? p.lon + 360 : p.lon);
  const joined = (p, next) => next && (p.noGapFollows || next.t - p.t - (p.lasts ?? 0) <= HOUR);

  // ---- The map

  const map = L.map(part("map"), {
    preferCanvas: true, scrollWheelZoom: false, zoomSnap: 0.25, minZoom: 0, maxZoom: 15,
    zoomAnimation: !matchMedia("(prefers-reduced-motion)").matches,
  });
  map.attributionControl.setPrefix("Leaflet");
  map.on("focus", () => map.scrollWheelZoom.enable()).on("blur", () => map.scrollWheelZoom.disable());
  coastLayer(data.levels, data.coast, sources.coast).addTo(map);
  const Scale = L.Control.Scale.extend({
    _updateMetric(metres) {
      const tenths = this._getRoundNum(metres / 185.2);
      if (tenths) this._updateScale(this._mScale, `${tenths / 10} nm`, tenths * 185.2 / metres);
    },
  });
  new Scale({ imperial: false, position: "topright" }).addTo(map);

  // The steps from each chosen point to the next, as lines that do not cross the cut.
  function line(some, chosen, style) {
    const lines = [];
    some.forEach((p, i) => {
      const next = some[i + 1];
      if (!joined(p, next) || !chosen(p) || Math.abs(at(p).lng - at(next).lng) > 180) return;
      if (!lines.at(-1)?.at(-1).equals(at(p))) lines.push([at(p)]);
      lines.at(-1).push(at(next));
    });
    return L.polyline(lines, { interactive: false, ...style });
  }
  const dot = (p, style) => L.circleMarker(at(p), { interactive: false, fillOpacity: 1, ...style });

  const rest = line(hours, () => true, { color: "#c3ccd5", weight: 1 }).addTo(map);
  // The rest of the period stays as a faint line, but not in harbour, where hourly steps cut corners.
  const fadeRest = () => rest.setStyle({ opacity: span === data.period || map.getZoom() > 9 ? 0 : 1 });
  map.on("zoomend", fadeRest);
  const drawn = L.layerGroup().addTo(map);
  const cursor = L.marker([0, 0], { icon: L.divIcon({ className: "cursor" }), interactive: false, keyboard: false })
    .bindTooltip("", { permanent: true, className: "readout" });

  // The ports with most calls come first, and keep their names where names would collide.
  const ports = data.places.map(([name, lat, lon]) => {
    const label = element("span", "", name);
    const marker = L.marker(at({ lat, lon }), { icon: L.divIcon({ className: "port", html: label, iconSize: [10, 10] }), keyboard: false, title: name });
    return marker.on("click", () => goToCall(name)).addTo(map);
  });
  map.on("zoomend", () => {
    const taken = [];
    for (const port of ports) {
      const label = port.options.icon.options.html, corner = map.project(port.getLatLng());
      const room = L.bounds(corner, corner.add([7 * label.textContent.length + 16, 15]));
      label.hidden = taken.some(other => other.intersects(room));
      if (!label.hidden) taken.push(room);
    }
  });

  // ---- The span in view

  let span = data.period, view = { track: hours, rejected }, request;
  // The times of the hours are rounded to the minute.
  const within = p => p.lasts === undefined ? span[0] <= p.t && p.t <= span[1] : p.t + p.lasts > span[0] + 60 && p.t < span[1] - 60;

  function draw() {
    const showRejected = part("rejected").checked;
    drawn.clearLayers();
    fadeRest();
    line(hours, p => !p.filled && within(p), { color: blue, weight: view.records ? 1 : 2.2, opacity: view.records ? 0.35 : 1 }).addTo(drawn);
    line(hours, p => p.filled && within(p), { color: red, weight: 2.5, dashArray: "2 6" }).addTo(drawn);
    const observed = view.track.filter(p => !p.filled);
    if (view.records) line(observed, () => true, { color: blue, weight: 2.2 }).addTo(drawn);
    // Dots show each position of a short span, and elsewhere those that no line reaches.
    const alone = (p, i) => !joined(p, view.track[i + 1]) && !(i && joined(view.track[i - 1], p));
    for (const p of observed.length < 150 ? observed : view.track.filter(alone)) dot(p, { radius: 2.6, stroke: false, fillColor: blue }).addTo(drawn);
    if (showRejected) for (const p of view.rejected) dot(p, { radius: 4, color: "#5c3d00", weight: 1, fillColor: orange }).addTo(drawn);
    view.shown = showRejected ? [...view.track, ...view.rejected] : view.track;
    chart.setData(columns(view.track));
  }

  function fit() {
    const end = hours.find(p => p.t >= span[1]), start = hours.findLast(p => p.t <= span[0]);
    const some = [...view.shown, ...view.track.length > 1 && !view.track.at(-1).filled ? [] : [start, end]].filter(Boolean);
    map.fitBounds(L.latLngBounds((some.length ? some : hours).map(at)), { padding: [28, 28], maxZoom: 12, animate: false });
  }

  function show(start, end, chosen) {
    const [first, last] = data.period, length = Math.min(Math.max(end - start, LEAST_SPAN), last - first);
    start = Math.min(Math.max(start, first), last - length);
    span = length >= last - first ? data.period : [start, start + length];
    view = { track: hours.filter(within), rejected: rejected.filter(within) };
    for (const button of box.querySelectorAll(".spans li button")) button.setAttribute("aria-pressed", button === chosen);
    [part("start").value, part("end").value] = span.map(iso);
    part("whole").disabled = span === data.period;
    part("earlier").disabled = span[0] <= first;
    part("later").disabled = span[1] >= last;
    const thinned = data.rejected.total > rejected.length ? ` Of ${counted(data.rejected.total, "rejected record")}, ${rejected.length} can be shown.` : "";
    say(view.track.length ? `About one position an hour.${thinned}` : "AIS has nothing in this span.");
    cursor.remove();
    draw();
    fit();
    request?.abort();
    if (sources.records && span !== data.period) fetchRecords();
  }

  function say(text) {
    part("status").textContent = `${when(span[0])} to ${when(span[1])} UTC. ${text}`;
  }

  // Records at a berth may lie hours apart. Whether that was a gap, the hourly rows tell.
  function markGaps(records) {
    let i = 0;
    records.slice(0, -1).forEach((p, k) => {
      const middle = (p.t + records[k + 1].t) / 2;
      while (hours[i + 1]?.t <= middle) i++;
      p.noGapFollows = !hours[i].filled && hours[i].t <= middle && middle <= hours[i].t + hours[i].lasts + 60;
    });
  }

  async function fetchRecords() {
    const { signal } = request = new AbortController();
    try {
      const response = await fetch(`${sources.records}?start=${Math.floor(span[0])}&end=${Math.ceil(span[1])}`, { signal });
      const packed = await response.json(), records = points(packed);
      if (!records.length) return;
      const kept = records.filter(p => !data.outcomes[p.outcome]), filled = view.track.filter(p => p.filled);
      markGaps(kept);
      view = { records, track: [...kept, ...filled].sort((a, b) => a.t - b.t), rejected: records.filter(p => data.outcomes[p.outcome]) };
      say(packed.total > records.length ? `${records.length.toLocaleString("en")} of ${counted(packed.total, "AIS record")}: choose a shorter span to see all.`
        : `All ${counted(records.length, "AIS record")}.`);
      draw();
    } catch {
      if (!signal.aborted) say("About one position an hour: the full records could not be fetched.");
    }
  }

  // ---- The chart

  // Time, speed observed, speed filled and draught. A silence is a break.
  function columns(track) {
    const rows = track.flatMap((p, i) => {
      const row = t => [t, p.filled ? null : p.kn, p.filled ? p.kn : null, p.draught || null];
      const next = track[i + 1], end = Math.min(p.t + (p.lasts ?? 0), next?.t ?? Infinity) - 1;
      const held = end > p.t && (p.filled || p.lasts > 2 * HOUR || !joined(p, next) || next.filled);
      return [row(p.t), ...held ? [row(end)] : [], ...joined(p, next) ? [] : [[Math.max(end, p.t) + 1, null, null, null]]];
    });
    return [0, 1, 2, 3].map(k => rows.map(row => row[k]));
  }

  const FONT = "12px " + getComputedStyle(box).fontFamily;
  const axis = more => ({ font: FONT, labelFont: FONT, labelSize: 16, size: 32, stroke: "#566370", grid: { stroke: "#e8ecef", width: 1 }, ticks: { show: false }, ...more });
  const size = () => ({ width: part("chart").clientWidth, height: 170 });
  const hasDraught = hours.some(p => p.draught);
  const chart = new uPlot({
    ...size(), legend: { show: false }, padding: [8, hasDraught ? 0 : 12, 0, 0],
    cursor: { y: false, points: { show: false }, drag: { x: false }, bind: { dblclick: () => null } },
    tzDate: seconds => uPlot.tzDate(new Date(seconds * 1000), "Etc/UTC"),
    scales: {
      x: { range: () => span },
      y: { range: (u, low, high) => [0, 1.08 * Math.max(high, data.referenceKn ?? 1)] },
      m: { range: (u, low, high) => [0, 1.3 * high || 1] },
    },
    series: [{}, { stroke: blue, fill: blue + "22" }, { stroke: red, fill: red + "22" }, { stroke: "#1c2733", scale: "m" }]
      .map(series => ({ points: { show: false }, ...series })),
    axes: [axis({ size: 40, values: TIME_LABELS }), axis({ label: "Speed, kn", space: 24 }),
      axis({ label: "Draught, m", scale: "m", side: 1, space: 24, grid: { show: false }, show: hasDraught })],
    hooks: { draw: [u => {
      if (!data.referenceKn) return;
      const pen = u.ctx, y = u.valToPos(data.referenceKn, "y", true);
      pen.save();
      Object.assign(pen, { strokeStyle: grey, lineWidth: uPlot.pxRatio }).setLineDash([8, 6]);
      pen.stroke(new Path2D(`M${u.bbox.left} ${y}h${u.bbox.width}`));
      pen.restore();
    }] },
  }, [[], [], [], []], part("chart"));
  new ResizeObserver(() => { chart.setSize(size()); map.invalidateSize(); }).observe(box);

  // ---- Pointing and brushing

  function point(p) {
    if (!p) return cursor.remove();
    const figures = [p.kn >= 0 ? `${p.kn.toFixed(1)} kn` : "no speed", p.draught ? `draught ${p.draught.toFixed(1)} m` : "no draught"];
    const note = p.filled ? "Filled by inference" : data.outcomes[p.outcome] ? `Rejected: ${data.outcomes[p.outcome]}` : "";
    cursor.setLatLng(at(p)).setTooltipContent(element("span", "", [`${when(p.t)} UTC`, figures.join(", "), note].join("\n").trim())).addTo(map);
    return p;
  }

  function nearest(some, distance, most) {
    let best;
    for (const p of some) {
      const d = distance(p);
      if (d < most) [best, most] = [p, d];
    }
    return best;
  }
  const underPointer = ({ layerPoint }) => nearest(view.shown, p => map.latLngToLayerPoint(at(p)).distanceTo(layerPoint), 14);

  map.on("mouseout", () => point()).on("mousemove", event => {
    const p = underPointer(event);
    point(p);
    chart.setCursor({ left: p ? chart.valToPos(p.t, "x") : -10, top: 0 });
  });
  map.on("click", event => {
    const p = underPointer(event);
    if (p && span === data.period) goTo(p.filled ? "Gaps" : "Voyages", one => one.start_s <= p.t && p.t < one.end_s);
    point(p);
  });

  let brushed;
  const pointerX = event => Math.min(Math.max(event.clientX - chart.over.getBoundingClientRect().left, 0), chart.over.clientWidth);
  const brush = (left, width) => chart.setSelect({ left, width, top: 0, height: chart.over.clientHeight }, false);
  chart.over.addEventListener("pointerdown", event => { brushed = pointerX(event); chart.over.setPointerCapture(event.pointerId); });
  chart.over.addEventListener("pointermove", event => {
    const x = pointerX(event), t = chart.posToVal(x, "x");
    if (brushed !== undefined) brush(Math.min(x, brushed), Math.abs(x - brushed));
    point(nearest(view.track, p => Math.max(p.t - t, t - p.t - (p.lasts ?? 0), 0), (span[1] - span[0]) / 50));
  });
  for (const name of ["pointerup", "pointercancel"]) chart.over.addEventListener(name, event => {
    const ends = [brushed, pointerX(event)].sort((a, b) => a - b);
    brushed = undefined;
    brush(0, 0);
    if (name === "pointerup" && ends[1] - ends[0] > 3) show(...ends.map(x => chart.posToVal(x, "x")));
  });
  chart.over.addEventListener("pointerleave", () => point());

  // ---- Voyages, port calls, gaps and findings

  const lists = {};
  function open(name) {
    for (const [other, { tab, list }] of Object.entries(lists)) {
      tab.setAttribute("aria-pressed", other === name);
      list.hidden = other !== name;
    }
  }
  function go(name, one) {
    open(name);
    if (one.rejected) part("rejected").checked = true;
    show(one.start_s, one.end_s, one.button);
    const { list } = lists[name], top = one.button.offsetTop;
    if (top < list.scrollTop || top > list.scrollTop + list.clientHeight - 40) list.scrollTop = top - 40;
  }
  function goTo(name, test) {
    const one = spans[name].find(test);
    if (one) go(name, one);
    return one;
  }
  // Each click on a port goes to the next call there.
  const goToCall = port => goTo("Calls", one => one.label === port && one.start_s > span[0]) ?? goTo("Calls", one => one.label === port);

  for (const [name, listed] of Object.entries(spans)) {
    const tab = part("tabs").appendChild(element("button", "", name)), list = part("spans").appendChild(element("ol", ""));
    tab.append(element("small", "", listed.length));
    tab.addEventListener("click", () => open(name));
    lists[name] = { tab, list };
    if (!listed.length) list.append(element("li", "small", "None."));
    // A list is one stop for the Tab key, and the arrow keys move within it.
    list.addEventListener("keydown", event => {
      const item = event.target.parentElement;
      const next = { ArrowDown: item.nextSibling, ArrowUp: item.previousSibling }[event.key]?.firstChild;
      if (!next) return;
      event.preventDefault();
      [event.target.tabIndex, next.tabIndex] = [-1, 0];
      next.focus();
      next.click();
    });
    for (const one of listed) {
      one.button = list.appendChild(element("li", "")).appendChild(element("button", "", one.label));
      one.button.tabIndex = one === listed[0] ? 0 : -1;
      one.button.append(element("small", "", [days(one), one.detail].filter(Boolean).join(", ")));
      one.button.addEventListener("click", () => go(name, one));
      // A finding, wherever the page prints it, gets a way to its place on the track.
      for (const printed of one.message ? document.querySelectorAll(".items p") : []) {
        if (printed.firstChild?.textContent !== one.message) continue;
        printed.appendChild(element("button", "to-track", `Show ${one.detail || days(one)}`)).addEventListener("click", () => {
          go(name, one);
          box.scrollIntoView();
          one.button.focus({ preventScroll: true });
        });
      }
    }
  }

  const shift = share => show(...span.map(t => t + share * (span[1] - span[0])));
  part("earlier").addEventListener("click", () => shift(-0.8));
  part("later").addEventListener("click", () => shift(0.8));
  part("whole").addEventListener("click", () => show(...data.period));
  part("rejected").addEventListener("change", () => { draw(); fit(); });
  for (const name of ["start", "end"]) part(name).addEventListener("change", () => {
    const [start, end] = ["start", "end"].map(one => Date.parse(part(one).value + "Z") / 1000);
    if (data.period[0] - 60 <= start && start < end && end <= data.period[1] + 60) show(start, end);
  });

  open(Object.keys(lists)[0]);
  show(...data.period);
})();

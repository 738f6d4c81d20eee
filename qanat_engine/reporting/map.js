// The map that pans, zooms and tells a clicked feature's story. It takes the picture's place on screen.
async function unpack(text) {
  const bytes = Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
}

function readParts({ features, counts, steps }) {
  let [feature, x, y, next] = [0, 0, 0, 0];
  return counts.map((count, part) => {
    const xy = Array.from({ length: count }, () => [(x += steps[next++]), (y += steps[next++])]);
    return { feature: (feature += features[part]), xy };
  });
}

function readColumn({ values, rows, steps }) {
  let place = 0;
  return (rows ?? steps.map((step) => (place += step))).map((row) => values[row]);
}

// Small paths, because a browser strokes one huge path slowly and cannot skip its hidden parts.
function toPaths(parts) {
  const paths = [];
  parts.forEach(({ xy }, index) => {
    if (index % 300 === 0) paths.push(new Path2D());
    const points = xy.length === 1 ? [xy[0], [xy[0][0] + 0.01, xy[0][1]]] : xy;
    points.forEach(([x, y], vertex) => paths.at(-1)[vertex ? "lineTo" : "moveTo"](x, y));
  });
  return paths;
}

function nearest(parts, [x, y], reach) {
  let found = null;
  for (const part of parts) {
    part.xy.forEach(([ax, ay], vertex) => {
      const [bx, by] = part.xy[vertex + 1] ?? [ax, ay];
      const along = ((x - ax) * (bx - ax) + (y - ay) * (by - ay)) / ((bx - ax) ** 2 + (by - ay) ** 2 || 1);
      const share = Math.min(Math.max(along, 0), 1);
      const distance = Math.hypot(ax + share * (bx - ax) - x, ay + share * (by - ay) - y);
      if (distance <= reach) [found, reach] = [part, distance];
    });
  }
  return found;
}

function middle({ xy }) {
  const [a, b] = [xy[(xy.length - 1) >> 1], xy[((xy.length - 1) >> 1) + 1] ?? xy[0]];
  return [(a[0] + b[0]) / 2, (a[1] + b[1]) / 2, Math.atan((a[1] - b[1]) / (b[0] - a[0])) || 0];
}

class Explorer {
  constructor(figure, data) {
    Object.assign(this, { figure, data, chosen: [], parts: readParts(data.shapes) });
    this.story = data.story.map(([label, column]) => [label, readColumn(column)]);
    this.streets = data.streets ? readParts(data.streets) : [];
    this.streetNames = data.streets ? readColumn(data.streetNames) : [];
    this.named = this.streets.filter((part) => this.streetNames[part.feature]);
    this.marked = data.marks.map(([row, text]) => [this.parts.find((part) => part.feature === row), text]);
    const dots = this.parts.every((part) => part.xy.length === 1);
    this.layers = data.looks.map(([number, , colour, width]) => {
      const parts = this.parts.filter((part) => data.classes[part.feature] === number);
      return [toPaths(parts), colour, dots ? 4 + 5 * width : 3.2 * width];
    });
    this.layers.unshift([toPaths(this.streets), "#ebeae6", 6]);
    this.addControls();
    this.fit([0, 0], data.size);
    new ResizeObserver(() => this.drawSoon()).observe(this.canvas);
  }

  addControls() {
    const button = (text, title, onclick) => make("button", { title, ariaLabel: title, onclick }, text);
    const legend = this.data.looks.map(([, label, colour, width]) => {
      const line = make("span");
      line.style.borderTop = `${1 + 3 * width}px solid ${colour}`;
      return make("div", {}, line, label);
    });
    const buttons = [
      button("+", words.closer, () => this.zoom(2)),
      button("−", words.further, () => this.zoom(0.5)),
      button(words.whole, words.whole, () => this.fit([0, 0], this.data.size)),
    ];
    const canvas = (this.canvas = make("canvas", { tabIndex: 0 }));
    this.box = make("div", { className: "story", ariaLive: "polite" }, words.hint);
    const panels = [make("div", { className: "zoom" }, ...buttons), make("div", { className: "legend" }, ...legend.reverse())];
    this.figure.prepend(make("div", { className: "explorer" }, canvas, ...panels, this.box));
    let dragged = null;
    canvas.onpointerdown = (event) => {
      dragged = { pixels: 0, x: event.clientX, y: event.clientY };
      canvas.setPointerCapture(event.pointerId);
    };
    canvas.onpointermove = ({ clientX: x, clientY: y }) => {
      if (!dragged) return;
      this.pan(x - dragged.x, y - dragged.y);
      dragged = { pixels: dragged.pixels + Math.hypot(x - dragged.x, y - dragged.y), x, y };
    };
    canvas.onpointerup = canvas.onpointercancel = (event) => {
      if (dragged?.pixels < 4) this.choose([nearest(this.parts, this.place(event), 12 / this.scale)?.feature]);
      dragged = null;
    };
    canvas.ondblclick = (event) => this.zoom(2, this.place(event));
    // Until the map is clicked, the wheel goes on scrolling the page.
    canvas.onwheel = (event) => {
      if (document.activeElement !== canvas && !event.ctrlKey) return;
      event.preventDefault();
      this.zoom(event.deltaY < 0 ? 1.3 : 1 / 1.3, this.place(event));
    };
    canvas.onkeydown = (event) => {
      const move = { ArrowLeft: [60, 0], ArrowRight: [-60, 0], ArrowUp: [0, 60], ArrowDown: [0, -60] }[event.key];
      if (move) this.pan(...move), event.preventDefault();
    };
  }

  place({ offsetX, offsetY }) {
    const { clientWidth: width, clientHeight: height } = this.canvas;
    return [this.centre[0] + (offsetX - width / 2) / this.scale, this.centre[1] - (offsetY - height / 2) / this.scale];
  }

  fit([west, south], [east, north], leastMetres = 10) {
    const least = leastMetres / this.data.metres;
    const { clientWidth: width, clientHeight: height } = this.canvas;
    this.centre = [(west + east) / 2, (south + north) / 2];
    this.scale = 0.9 * Math.min(width / Math.max(east - west, least), height / Math.max(north - south, least));
    this.drawSoon();
  }

  pan(right, down) {
    this.centre = [this.centre[0] - right / this.scale, this.centre[1] + down / this.scale];
    this.drawSoon();
  }

  zoom(factor, about = this.centre) {
    this.centre = this.centre.map((value, axis) => about[axis] + (value - about[axis]) / factor);
    this.scale *= factor;
    this.drawSoon();
  }

  choose(features) {
    const wanted = new Set(features);
    this.chosen = this.parts.filter((part) => wanted.has(part.feature));
    this.box.replaceChildren(...(this.chosen.length ? this.tell(this.chosen[0]) : [words.hint]));
    this.drawSoon();
  }

  tell(part) {
    const shown = (value) => (typeof value === "number" && value >= 10000 ? value.toLocaleString("en") : String(value));
    const street = nearest(this.named, middle(part), 50 / this.data.metres);
    const [name, ...lines] = this.story.map(([label, column]) => [label, column[part.feature]]);
    lines.push([words.street, street && this.streetNames[street.feature]]);
    const label = this.data.looks.find(([number]) => number === this.data.classes[part.feature])?.[1] ?? "";
    return [
      make("strong", {}, make("bdi", {}, String(name[1] ?? ""))),
      make("p", {}, label.replace(/ \([\d,]+\)$/, "")),
      ...lines
        .filter(([, value]) => value !== null && value !== "")
        .map(([title, value]) => make("p", {}, make("span", {}, `${title}: `), make("bdi", {}, shown(value)))),
    ];
  }

  show(features) {
    this.choose(features);
    const points = this.chosen.flatMap((part) => part.xy);
    if (!points.length) return;
    const corner = (pick) => points.reduce((a, b) => [pick(a[0], b[0]), pick(a[1], b[1])]);
    this.fit(corner(Math.min), corner(Math.max), 400);
    this.figure.scrollIntoView({ block: "center" });
  }

  drawSoon() {
    cancelAnimationFrame(this.frame);
    this.frame = requestAnimationFrame(() => this.draw());
  }

  draw() {
    const { canvas, scale, centre } = this;
    const [width, height, ratio] = [canvas.clientWidth, canvas.clientHeight, devicePixelRatio];
    Object.assign(canvas, { width: width * ratio, height: height * ratio });
    const pen = Object.assign(canvas.getContext("2d"), { lineCap: "round", lineJoin: "round", font: "12px sans-serif" });
    const pixel = ([x, y]) => [width / 2 + (x - centre[0]) * scale, height / 2 - (y - centre[1]) * scale];
    const metresPerPixel = this.data.metres / scale;
    const thickness = Math.min(Math.max((4 / metresPerPixel) ** 0.5, 0.35), 2);
    pen.setTransform(scale * ratio, 0, 0, -scale * ratio, ...pixel([0, 0]).map((value) => value * ratio));
    const [streets, ...classes] = this.layers;
    for (const [paths, colour, line] of [streets, [toPaths(this.chosen), "#5fd0ff", 14 / thickness ** 0.5], ...classes]) {
      Object.assign(pen, { strokeStyle: colour, lineWidth: (line * thickness) / scale });
      for (const path of paths) pen.stroke(path);
    }
    Object.assign(pen, { strokeStyle: "#fff", lineWidth: 4, textAlign: "center" });
    const taken = new Set();
    const write = (text, [x, y], angle, colour) => {
      const cell = angle === null ? `${x >> 4} ${y >> 4}` : `${Math.floor(x / 130)}/${Math.floor(y / 70)}`;
      if (x < 0 || y < 0 || x > width || y > height || taken.has(cell)) return;
      taken.add(cell);
      pen.setTransform(ratio, 0, 0, ratio, x * ratio, y * ratio);
      pen.rotate(angle ?? 0);
      pen.fillStyle = colour;
      pen.strokeText(text, 0, -8);
      pen.fillText(text, 0, -8);
    };
    for (const part of metresPerPixel < 2.5 ? this.named : []) {
      write(this.streetNames[part.feature], pixel(middle(part)), middle(part)[2], "#53616b");
    }
    pen.font = "bold 13px sans-serif";
    for (const [part, text] of this.marked) if (part) write(text, pixel(middle(part)), null, "#000");
    const power = 10 ** Math.floor(Math.log10(120 * metresPerPixel));
    const metres = [5, 2, 1].map((step) => step * power).find((length) => length <= 120 * metresPerPixel);
    const label = metres >= 1000 ? words.km.replace("#", metres / 1000) : words.m.replace("#", +metres.toPrecision(1));
    write(label, [12 + metres / metresPerPixel / 2, height - 12], null, "#000");
    pen.setTransform(ratio, 0, 0, ratio, 0, 0);
    pen.fillRect(12, height - 14, metres / metresPerPixel, 3);
  }
}

const figures = [...document.querySelectorAll("figure.map")];
for (const figure of figures) {
  figure.explorer = new Explorer(figure, await unpack(figure.dataset.map));
}
for (const row of document.querySelectorAll("tr[data-features]")) {
  const before = figures.filter((figure) => figure.compareDocumentPosition(row) & Node.DOCUMENT_POSITION_FOLLOWING);
  const onclick = () => (before.at(-1) ?? figures[0]).explorer.show(row.dataset.features.split(" ").map(Number));
  const cell = [...row.cells].find((one) => !one.classList.contains("number")) ?? row.cells[0];
  if (row.dataset.features) asButton(cell, onclick, words.show);
}

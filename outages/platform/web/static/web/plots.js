// Draws each table that plots.py sends, with Chart.js. The library loads only when a page needs it.
(() => {
  const { library } = document.currentScript.dataset;
  const plots = new Set();
  let loading;

  const loaded = () =>
    (loading ??= window.Chart
      ? Promise.resolve()
      : new Promise((onload, onerror) =>
          document.head.append(Object.assign(document.createElement("script"), { src: library, onload, onerror })),
        ));

  const element = (tag, className, ...children) => {
    const made = Object.assign(document.createElement(tag), { className });
    made.append(...children);
    return made;
  };

  const withUnit = (text, unit) => (unit === "$" ? text.replace(/^(-?)/, "$1$$") : `${text} ${unit}`).replace("-", "−");
  const tickText = (value, unit) =>
    withUnit(value.toLocaleString("en-US", unit === "$" ? { notation: "compact", maximumFractionDigits: 2 } : {}), unit);

  class Plot {
    constructor(figure) {
      Object.assign(this, JSON.parse(figure.dataset.plot), { figure, index: -1 });
      [this.drawing, this.cursor, this.readout] = [".drawing", ".cursor", ".readout"].map((each) => figure.querySelector(each));
      const table = figure.querySelector("table");
      this.rows = [...table.tBodies[0].rows];
      this.layers = [...table.tHead.rows[0].cells].slice(1).map(({ dataset }, column) => {
        const texts = this.rows.map((row) => row.cells[column + 1].textContent);
        return { ...dataset, texts, values: texts.map((text) => (text ? Number(text.replaceAll(",", "")) : null)) };
      });
      this.listen();
      this.draw();
    }

    // A colour as the style sheets have it now, which depends on the theme.
    colour(variable, style = "") {
      const probe = this.figure.appendChild(element("span", style));
      probe.style.color = `var(${variable})`;
      const { color } = getComputedStyle(probe);
      probe.remove();
      return color;
    }

    paint(style) {
      if (style !== "hatched") return this.colour("--ink", style);
      const pen = Object.assign(document.createElement("canvas"), { width: 8, height: 8 }).getContext("2d");
      Object.assign(pen, { fillStyle: this.colour("--ink", style), strokeStyle: this.colour("--stripe", style), lineWidth: 2 });
      pen.fillRect(0, 0, 8, 8);
      pen.stroke(new Path2D("M-4 4L4 -4M-4 12L12 -4M4 12L12 4"));
      return pen.createPattern(pen.canvas, "repeat");
    }

    dataset({ style, shape, values, hidden }, number) {
      const paint = this.paint(style);
      const stacks = this.stacks && shape === "fill";
      const common = { hidden: hidden || shape === "unseen", stack: stacks ? "all" : `own-${number}`, backgroundColor: paint };
      if (!this.edges) return { ...common, type: "bar", data: values, maxBarThickness: 56, categoryPercentage: 0.86, barPercentage: 0.94 };
      // The library leaves slivers between stacked steps, so each running total is laid over the next.
      const below = stacks ? this.layers.slice(0, number).filter((each) => each.shape === "fill" && !each.hidden) : [];
      const tops = values.map((value, at) => below.reduce((sum, each) => sum + each.values[at], value));
      const data = this.edges.map((x, at) => ({ x, y: tops[Math.min(at, tops.length - 1)] }));
      const line = { ...common, type: "line", data, stack: undefined, stepped: "before", pointRadius: 0, order: stacks ? number : -number };
      if (shape === "fill") return { ...line, borderWidth: 0, fill: "origin" };
      return { ...line, borderColor: paint, borderWidth: 1.5, borderDash: shape === "dashes" ? [5, 4] : [] };
    }

    draw() {
      const [muted, line, text] = ["--muted", "--line", "--text"].map((each) => this.colour(each));
      const ticks = { color: muted, font: { family: getComputedStyle(this.figure).fontFamily, size: 12 } };
      const x = { stacked: this.stacks && !this.edges, grid: { color: line, display: !!this.edges }, border: { color: line } };
      if (this.edges) {
        const names = new Map(this.ticks);
        Object.assign(x, { type: "linear", min: 0, max: 100, afterBuildTicks: (scale) => (scale.ticks = this.ticks.map(([value]) => ({ value }))) });
        x.ticks = { ...ticks, align: "start", maxRotation: 0, callback: (value) => names.get(value) };
      } else {
        const isChosen = ({ tick }) => tick?.value === this.chosen;
        const font = (place) => ({ ...ticks.font, weight: isChosen(place) ? 700 : 400 });
        x.ticks = { font, color: (place) => (isChosen(place) ? text : muted), maxRotation: 0, autoSkipPadding: 12 };
      }
      const y = {
        stacked: this.stacks && !this.edges,
        beginAtZero: this.layers.some(({ shape }) => shape === "fill"),
        suggestedMax: this.top ?? undefined,
        grid: { color: ({ tick }) => (tick?.value === 0 ? muted : line), drawTicks: false },
        border: { display: false },
        ticks: { ...ticks, padding: 8, maxTicksLimit: 6, callback: (value) => tickText(value, this.unit) },
      };
      const now = {
        id: "now",
        afterDraw: ({ ctx, chartArea, scales }) => {
          if (this.now == null) return;
          ctx.save();
          ctx.strokeStyle = text;
          ctx.setLineDash([2, 3]);
          ctx.stroke(new Path2D(`M${scales.x.getPixelForValue(this.now)} ${chartArea.top}V${chartArea.bottom}`));
          ctx.restore();
        },
      };
      const chosen = {
        id: "chosen",
        beforeDraw: ({ ctx, chartArea: { left, top, width, height } }) => {
          if (this.chosen == null) return;
          const each = width / this.rows.length;
          ctx.save();
          Object.assign(ctx, { fillStyle: text, globalAlpha: 0.06 }).fillRect(left + each * this.chosen, top, each, height);
          ctx.restore();
        },
      };
      this.chart?.destroy();
      this.chart = new Chart(this.figure.querySelector("canvas"), {
        data: { labels: this.names?.map((name) => name.split(", ")), datasets: this.layers.map((layer, number) => this.dataset(layer, number)) },
        options: { animation: false, events: [], maintainAspectRatio: false, scales: { x, y }, plugins: { legend: false, tooltip: false } },
        plugins: [now, chosen],
      });
      this.figure.dataset.drawn = "";
    }

    // The left edge of a row's place in the drawing, in pixels.
    left(index) {
      const { left, width } = this.chart.chartArea;
      return left + width * (this.edges ? this.edges[index] / 100 : index / this.rows.length);
    }

    show(index) {
      this.index = index;
      const row = this.rows[index];
      this.cursor.hidden = !row;
      this.drawing.classList.toggle("opens", !!row?.querySelector("a"));
      if (!row) return this.readout.replaceChildren();
      const told = this.layers.filter(({ hidden, values, shape }) => !hidden && values[index] !== null && (values[index] || shape !== "fill" || this.layers.length < 4));
      const lines = (this.stacks ? told.reverse() : told).map(({ style, shape, label, texts }) =>
        element("div", "", element("i", `${style} ${shape}`), element("span", "", label), " ", element("b", "", withUnit(texts[index], this.unit))),
      );
      this.readout.replaceChildren(element("strong", "", row.cells[0].textContent), ...lines);
      const { top, height } = this.chart.chartArea;
      const [from, to] = [this.left(index), this.left(index + 1)];
      Object.assign(this.cursor.style, { left: `${from}px`, width: `${Math.max(to - from, 1.5)}px`, top: `${top}px`, height: `${height}px` });
      const [width, room] = [this.readout.offsetWidth, this.drawing.clientWidth];
      this.readout.style.left = `${Math.max(to + 12 + width < room ? to + 12 : from - 12 - width, 0)}px`;
    }

    open() {
      this.rows[this.index]?.querySelector("a")?.click();
    }

    listen() {
      const { drawing, rows } = this;
      const under = ({ clientX }) => {
        const x = clientX - drawing.getBoundingClientRect().left;
        return rows.findIndex((_, at) => this.left(at) <= x && x < this.left(at + 1));
      };
      drawing.addEventListener("pointermove", (event) => event.pointerType !== "touch" && this.show(under(event)));
      drawing.addEventListener("pointerleave", (event) => event.pointerType !== "touch" && this.show(-1));
      drawing.addEventListener("blur", () => this.show(-1));
      // A finger cannot hover, so its first tap reads a value and its second opens it.
      drawing.addEventListener("click", (event) => (under(event) === this.index ? this.open() : this.show(under(event))));
      drawing.addEventListener("keydown", (event) => {
        if (event.key === "Enter") return this.open();
        if (event.key === "Escape") return this.show(-1);
        const step = { ArrowRight: 1, ArrowLeft: -1, PageDown: 24, PageUp: -24, End: rows.length, Home: -rows.length }[event.key];
        if (!step) return;
        event.preventDefault();
        this.show(Math.min(Math.max(this.index + step, 0), rows.length - 1));
      });
      this.figure.querySelector(".legend").addEventListener("click", ({ target }) => {
        const button = target.closest("button");
        if (!button) return;
        const layer = this.layers[button.value];
        layer.hidden = !layer.hidden;
        button.setAttribute("aria-pressed", !layer.hidden);
        this.draw();
      });
    }
  }

  async function drawNew() {
    for (const plot of plots) {
      if (plot.figure.isConnected) continue;
      plot.chart.destroy();
      plots.delete(plot);
    }
    const waiting = () => document.querySelectorAll("[data-plot]:not([data-drawn])");
    if (!waiting().length) return;
    await loaded();
    for (const figure of waiting()) plots.add(new Plot(figure));
  }

  const drawAgain = () => plots.forEach((plot) => plot.draw());
  for (const name of ["DOMContentLoaded", "htmx:afterSettle"]) document.addEventListener(name, drawNew);
  for (const media of ["(prefers-color-scheme: dark)", "print"]) matchMedia(media).addEventListener("change", drawAgain);
  document.fonts.addEventListener("loadingdone", drawAgain);
  new MutationObserver(drawAgain).observe(document.documentElement, { attributeFilter: ["data-theme"] });
})();

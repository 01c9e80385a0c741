// The built-in map, painted from sheets on a canvas under everything else.
locopt.Atlas = locopt.Canvas.extend({
  options: { pane: "atlas", padding: 0.25, attribution: "Natural Earth, GeoNames" },

  statics: {
    ROUNDED: ["urban", "rivers"], // no storage or route is placed by these, so their corners may be cut
    GROWTH: { rivers: 0.3, highways: 0.22, roads: 0.2, borders: 0.1, disputed: 0.1 }, // doublings of width a level
    USUAL_ZOOM: 6,
    FADING: ["urban", "rivers", "region_lines", "roads", "highways"], // among streets they would mislead
    FADED_ZOOM: 14,
    EXTRACT_ZOOM: 8, // from here on, an extract takes over
    GREAT_RIVER_ZOOM: 4, // rivers that appear by this level are drawn wider from a few levels on
  },

  initialize(sheets, changed) {
    L.Canvas.prototype.initialize.call(this);
    Object.assign(this, { sheets, changed });
  },

  getEvents() {
    return { ...L.Canvas.prototype.getEvents.call(this), move: this.keepUp };
  },

  // Paint again in mid-drag, before the canvas's edge comes into view.
  keepUp() {
    const map = this._map;
    const seen = L.bounds(map.containerPointToLayerPoint([0, 0]), map.containerPointToLayerPoint(map.getSize()));
    if (map.getZoom() === this._zoom && !this._bounds.contains(seen)) this._update();
  },

  arrived() {
    this.frame ??= requestAnimationFrame(() => {
      this.frame = null;
      if (this._map?._animatingZoom) return;
      if (this._map) this._redraw();
      this.changed();
    });
  },

  // The sheets in view from the bottom up, once for each turn of the world, with where they lie on the canvas.
  lay() {
    const { WORLD } = locopt.Sheet;
    const [zoom, origin, { min, max }] = [this._map.getZoom(), this._map.getPixelOrigin(), this._bounds];
    const scale = 2 ** zoom;
    const view = [min.x + origin.x, min.y + origin.y, max.x + origin.x, max.y + origin.y].map((pixels) => pixels / scale);
    const laid = [];
    for (const sheet of this.sheets.covering(view, zoom, () => this.arrived())) {
      const [left, top, right, bottom] = sheet.box;
      for (let shift = WORLD * Math.ceil((view[0] - right) / WORLD); left + shift < view[2]; shift += WORLD) {
        const [dx, dy] = [shift * scale - origin.x, -origin.y];
        const box = [
          Math.max(min.x, Math.floor(left * scale + dx)),
          Math.max(min.y, Math.floor(top * scale + dy)),
          Math.min(max.x, Math.ceil(right * scale + dx)),
          Math.min(max.y, Math.ceil(bottom * scale + dy)),
        ];
        if (box[0] < box[2] && box[1] < box[3]) laid.push({ sheet, box, zoom, scale, dx, dy });
      }
    }
    return laid.filter(({ box }, k) => !laid.slice(k + 1).some((over) => locopt.boxes.holds(over.box, box)));
  },

  _draw() {
    const context = this._ctx;
    for (const placed of this.lay()) {
      const [left, top, right, bottom] = placed.box;
      context.save();
      context.beginPath();
      context.rect(left, top, right - left, bottom - top);
      context.clip();
      Object.assign(context, { fillStyle: locopt.palette.sea, lineJoin: "round" }).fill();
      for (const [layer, style] of Object.entries(locopt.palette.layers)) this.paintLayer(placed, layer, style);
      context.restore();
    }
  },

  paintLayer(placed, layer, style) {
    const { EXTRACT_ZOOM, FADED_ZOOM, FADING, GREAT_RIVER_ZOOM, ROUNDED } = locopt.Atlas;
    const [context, { zoom }] = [this._ctx, placed];
    const own = this.extract && zoom >= EXTRACT_ZOOM && this.layExtract(placed);
    const look = { ...style, width: this.grown(layer, style.width, zoom), rounded: ROUNDED.includes(layer) && zoom > 7 };
    context.save();
    if (FADING.includes(layer)) context.globalAlpha = Math.max(0, Math.min(1, (FADED_ZOOM - zoom) / 1.5));
    if (own && own.sheet.replaces.includes(layer)) this.keepOutOf(own);
    this.paint(placed, layer, look);
    if (layer === "rivers" && zoom > GREAT_RIVER_ZOOM + 1.5) this.paint(placed, layer, { ...look, width: 2 * look.width, latest: GREAT_RIVER_ZOOM });
    context.restore();
    if (own) this.paintExtract(own, layer, style);
  },

  grown(layer, width, zoom) {
    const { GROWTH, USUAL_ZOOM } = locopt.Atlas;
    return width * 2 ** ((GROWTH[layer] ?? 0) * (Math.min(zoom, 13) - USUAL_ZOOM));
  },

  // The extract in the place of a sheet, on the turn of the world that is in view.
  layExtract(placed) {
    const origin = this._map.getPixelOrigin();
    const shift = this.extract.shiftTo(this._map.getCenter().lng);
    return { ...placed, sheet: this.extract, dx: shift * placed.scale - origin.x };
  },

  keepOutOf(own) {
    const [left, top, right, bottom] = own.box;
    this.outline(own, "cover", {});
    this._ctx.rect(left, top, right - left, bottom - top);
    this._ctx.clip("evenodd");
  },

  // What an extract adds on top of a layer of the atlas.
  paintExtract(own, layer, style) {
    if (layer === "land") this.paint(own, layer, { ...style, line: null });
    if (layer === "rivers") this.paint(own, layer, { ...style, width: 1.2 });
    if (layer === "lakes") ["sea", layer].forEach((water) => this.paint(own, water, style));
  },

  // The line goes under the fill, which hides the seams where the date line cuts the land.
  paint(placed, layer, look) {
    const { fill, line, width, dashes } = look;
    const context = Object.assign(this._ctx, { strokeStyle: line, fillStyle: fill, lineWidth: fill ? 2 * width : width });
    context.setLineDash(dashes);
    this.outline(placed, layer, look);
    if (line) context.stroke();
    if (fill) context.fill();
  },

  outline(placed, layer, { fill, rounded, latest = placed.zoom }) {
    const { sheet, box, scale, dx, dy } = placed;
    const around = [box[0] - 8, box[1] - 8, box[2] + 8, box[3] + 8];
    const seen = around.map((pixels, k) => (pixels - (k % 2 ? dy : dx)) / scale);
    this._ctx.beginPath();
    for (const path of sheet.paths(layer)) {
      if (path.from > latest || !locopt.boxes.meet(path.box, seen)) continue;
      if (rounded) this.traceRounded(this.visible(path.points, placed), Boolean(fill));
      else this.trace(this.visible(path.points, placed, around));
    }
  },

  // Canvas positions, without the points that are too close to tell apart or that wander about outside the box.
  visible(points, { scale, dx, dy }, box) {
    const [left, top, right, bottom] = box ?? [-Infinity, -Infinity, Infinity, Infinity];
    const kept = [];
    let [lastX, lastY, sides] = [NaN, NaN, 0]; // sides: those that every point since the last kept one is beyond
    for (let i = 0; i < points.length; i += 2) {
      const [x, y] = [points[i] * scale + dx, points[i + 1] * scale + dy];
      const beyond = (x < left) | ((x > right) << 1) | ((y < top) << 2) | ((y > bottom) << 3);
      const isLast = i === points.length - 2;
      if (sides & beyond && !isLast) {
        sides &= beyond;
        continue;
      }
      if (sides) kept.push(points[i - 2] * scale + dx, points[i - 1] * scale + dy);
      else if (!isLast && !beyond && Math.abs(x - lastX) + Math.abs(y - lastY) < 1.2) continue;
      kept.push((lastX = x), (lastY = y));
      sides = beyond;
    }
    return kept;
  },

  trace(points) {
    this._ctx.moveTo(points[0], points[1]);
    for (let i = 2; i < points.length; i += 2) this._ctx.lineTo(points[i], points[i + 1]);
  },

  // Curves from the middle of each side to the middle of the next.
  traceRounded(points, closed) {
    const all = closed ? [...points, points[2], points[3]] : points;
    const middle = (i) => [(all[i] + all[i + 2]) / 2, (all[i + 1] + all[i + 3]) / 2];
    this._ctx.moveTo(...(closed ? middle(0) : all.slice(0, 2)));
    for (let i = 2; i < all.length - 2; i += 2) this._ctx.quadraticCurveTo(all[i], all[i + 1], ...middle(i));
    if (!closed) this._ctx.lineTo(...all.slice(-2));
  },

  // The countries and towns that this zoom may name, at their positions on the canvas.
  names() {
    const laid = this._map && this._bounds ? this.lay() : [];
    const holds = ({ box }, { x, y }) => locopt.boxes.holds(box, [x, y, x, y]);
    const gather = (kind) =>
      laid.flatMap(({ sheet, box, zoom, scale, dx, dy }, k) =>
        sheet[kind]
          .filter(({ from }) => from <= zoom)
          .map((name) => ({ ...name, x: name.x * scale + dx, y: name.y * scale + dy }))
          .filter((name) => holds({ box }, name) && !laid.slice(k + 1).some((over) => holds(over, name))));
    return { zoom: laid[0]?.zoom, countries: gather("countries"), towns: gather("towns") };
  },
});

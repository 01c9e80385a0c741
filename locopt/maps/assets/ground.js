// What lies under the data: tiles, the atlas, or else a grid; and the scale.
locopt.Ground = class {
  static ATLAS = "Built-in map";
  static NONE = "No basemap";

  constructor(map, geographic, redraw) {
    Object.assign(this, { map, geographic, redraw, name: locopt.Ground.NONE, tiled: false, unit: "" });
    map.attributionControl.setPrefix("Leaflet");
    this.scale = L.control.scale({ imperial: false, maxWidth: 150 }).addTo(map);
    this.scale._updateMetric = (length) => this.measure(length);
  }

  // Tile servers refuse a page that has no web address. A frame made with `srcdoc` has its parent's.
  get choices() {
    const { ATLAS, NONE } = locopt.Ground;
    return [ATLAS, ...(/^https?:/.test(document.baseURI) ? Object.keys(locopt.Tiles.SOURCES) : []), NONE];
  }

  // Whether the atlas is what is seen: by choice, or because tiles are missing.
  get drawn() {
    return this.name !== locopt.Ground.NONE && !this.tiled;
  }

  offer(sheets, usual) {
    if (this.geographic) Object.assign(this, { usual, atlas: new locopt.Atlas(sheets, this.redraw) });
  }

  open() {
    if (!this.atlas || this.opened) return;
    const remembered = locopt.recall("basemap");
    this.opened = true;
    this.choose(this.choices.includes(remembered) ? remembered : this.usual);
  }

  choose(name) {
    const source = locopt.Tiles.SOURCES[name];
    this.tiles?.off("coverage").remove();
    Object.assign(this, { name, tiles: source && new locopt.Tiles(source.url, { ...source, maxZoom: 19 }) });
    this.tiles?.on("coverage", ({ whole }) => whole === this.tiled || this.cover(whole)).addTo(this.map);
    this.cover(false);
  }

  cover(tiled) {
    this.tiled = tiled;
    this.atlas[this.drawn ? "addTo" : "removeFrom"](this.map);
    this.redraw();
  }

  // An uploaded network's sheet, or the key to it.
  async useExtract(wanted = null) {
    if (!this.atlas || wanted === (this.wanted ?? null)) return;
    this.wanted = wanted;
    const sheet = wanted && (await this.atlas.sheets.extract(wanted));
    if (wanted !== this.wanted) return;
    if (!sheet) this.wanted = null; // the next scene asks again
    this.atlas.extract = sheet && new locopt.Sheet(sheet);
    this.atlas.arrived();
  }

  // Leaflet reads an attribution as HTML, and this one comes from a file.
  credit(text) {
    this.map.attributionControl.removeAttribution(this.credited);
    this.credited = locopt.element("span", {}, text).innerHTML;
    this.map.attributionControl.addAttribution(this.credited);
  }

  useUnit(unit) {
    this.unit = unit;
    this.scale._update();
  }

  measure(length) {
    let [size, name] = [1, "units"];
    if (this.geographic && this.unit === "miles") [size, name] = [1609.344, "miles"];
    else if (this.geographic) [size, name] = length < 1000 ? [1, "m"] : [1000, "km"];
    const round = locopt.Ground.round(length / size);
    this.scale._updateScale(this.scale._mScale, `${locopt.figure(round)} ${name}`, (round * size) / length);
  }

  // The largest of 1, 2 or 5 times a power of ten that is no more than the value.
  static round(value) {
    const power = 10 ** Math.floor(Math.log10(value));
    return power * ([5, 2].find((step) => step * power <= value) ?? 1);
  }

  paintGrid(context) {
    const { map } = this;
    const seen = map.getBounds();
    const around = seen.pad(0.3);
    const step = locopt.Ground.round((seen.getEast() - seen.getWest()) / 5);
    if (!(step > 0)) return;
    const at = (x, y) => map.latLngToLayerPoint([y, x]);
    const label = (value) => locopt.figure(Math.round(value / step) * step + 0, 9) + (this.geographic ? "°" : "");
    const corner = at(seen.getWest(), seen.getNorth());
    Object.assign(context, { strokeStyle: "#1F293714", fillStyle: "#9CA3AF", lineWidth: 1, font: "10px sans-serif" });
    context.beginPath();
    for (let k = Math.ceil(around.getWest() / step); k * step < around.getEast(); k++) {
      const [top, bottom] = [at(k * step, around.getNorth()), at(k * step, around.getSouth())];
      context.moveTo(top.x + 0.5, top.y);
      context.lineTo(top.x + 0.5, bottom.y);
      const x = this.geographic ? L.Util.wrapNum(k * step, [-180, 180], true) : k * step;
      context.fillText(label(x), top.x + 3, corner.y + map.getSize().y - 34);
    }
    for (let k = Math.ceil(around.getSouth() / step); k * step < around.getNorth(); k++) {
      const [left, right] = [at(around.getWest(), k * step), at(around.getEast(), k * step)];
      context.moveTo(left.x, left.y + 0.5);
      context.lineTo(right.x, left.y + 0.5);
      context.fillText(label(k * step), corner.x + 4, left.y - 3);
    }
    context.stroke();
  }
};

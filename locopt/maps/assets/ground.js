// What lies under the data: basemap tiles, or else a grid; and the scale.
locopt.Ground = class {
  static BASEMAPS = {
    Streets: {
      url: "https://tile.openstreetmap.org/{z}/{x}/{y}.png",
      maxNativeZoom: 19,
      attribution: '© <a href="https://www.openstreetmap.org/copyright">OpenStreetMap</a> contributors',
    },
    "Light grey": {
      url: "https://server.arcgisonline.com/ArcGIS/rest/services/Canvas/World_Light_Gray_Base/MapServer/tile/{z}/{y}/{x}",
      maxNativeZoom: 16,
      attribution: "Esri, HERE, Garmin, © OpenStreetMap contributors",
    },
    Terrain: {
      url: "https://tile.opentopomap.org/{z}/{x}/{y}.png",
      maxNativeZoom: 17,
      attribution: "© OpenStreetMap contributors, SRTM, OpenTopoMap (CC BY-SA)",
    },
    "No basemap": null,
  };

  constructor(map, geographic, redraw) {
    Object.assign(this, { map, geographic, redraw, tiled: false, unit: "" });
    map.attributionControl.setPrefix(geographic ? "Leaflet | GeoNames" : "Leaflet");
    this.scale = L.control.scale({ imperial: false }).addTo(map);
    this.scale._updateMetric = (length) => this.measure(length);
    // OpenStreetMap's servers refuse a page that has no web address.
    const usual = location.protocol.startsWith("http") ? "Streets" : "Light grey";
    if (geographic) this.choose(locopt.recall("basemap") ?? usual);
  }

  choose(name) {
    const source = locopt.Ground.BASEMAPS[name];
    this.tiles?.remove();
    Object.assign(this, { name, tiled: false, tiles: source && L.tileLayer(source.url, { ...source, maxZoom: 19 }) });
    this.tiles?.once("tileload", () => ((this.tiled = true), this.redraw())).addTo(this.map);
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

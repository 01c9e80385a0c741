// A box of the world at one level of detail, as `sheets.py` makes it. Positions become pixels at zoom 0.
locopt.Sheet = class {
  static WORLD = 256;

  static x = (longitude) => ((longitude + 180) / 360) * locopt.Sheet.WORLD;

  static y(latitude) {
    const sine = Math.sin((Math.max(-85.06, Math.min(85.06, latitude)) * Math.PI) / 180);
    return (0.5 - Math.atanh(sine) / (2 * Math.PI)) * locopt.Sheet.WORLD;
  }

  constructor({ box: [west, south, east, north], zoom, step, layers, towns = [], countries = [], replaces }) {
    const { x, y } = locopt.Sheet;
    Object.assign(this, { zoom, step, replaces, packed: layers, layers: {}, box: [x(west), y(north), x(east), y(south)] });
    this.towns = towns.map(([lng, lat, name, thousands, from]) => ({ x: x(lng), y: y(lat), name, thousands, from }));
    this.countries = countries.map(([lng, lat, name, from]) => ({ x: x(lng), y: y(lat), name, from }));
  }

  // The whole turns of the world, in pixels, that bring the sheet nearest to a longitude.
  shiftTo(longitude) {
    const { WORLD, x } = locopt.Sheet;
    return WORLD * Math.round((x(longitude) - (this.box[0] + this.box[2]) / 2) / WORLD);
  }

  paths(layer) {
    return (this.layers[layer] ??= this.unpack(atob(this.packed[layer] ?? "")));
  }

  // The reverse of `packing.py`.
  unpack(bytes) {
    let [at, east, north] = [0, 0, 0];
    const next = () => {
      let code = 0;
      for (let weight = 1, byte = 128; byte > 127; weight *= 128) code += ((byte = bytes.charCodeAt(at++)) & 127) * weight;
      return code % 2 ? -(code + 1) / 2 : code / 2;
    };
    const paths = [];
    while (at < bytes.length) {
      const points = new Float64Array(2 * next());
      const [from, box] = [next() / 4, [Infinity, Infinity, -Infinity, -Infinity]];
      for (let i = 0; i < points.length; i += 2) {
        const x = (points[i] = locopt.Sheet.x((east += next()) * this.step));
        const y = (points[i + 1] = locopt.Sheet.y((north += next()) * this.step));
        box[0] = Math.min(box[0], x);
        box[1] = Math.min(box[1], y);
        box[2] = Math.max(box[2], x);
        box[3] = Math.max(box[3], y);
      }
      paths.push({ points, from, box });
    }
    return paths;
  }
};

// Boxes are [left, top, right, bottom].
locopt.boxes = {
  meet: (a, b) => a[0] < b[2] && b[0] < a[2] && a[1] < b[3] && b[1] < a[3],
  holds: (a, b) => a[0] <= b[0] && a[1] <= b[1] && a[2] >= b[2] && a[3] >= b[3],
};

// The sheets that a saved map carries, coarsest first.
locopt.Sheets = class {
  constructor(sheets) {
    this.sheets = sheets.map((sheet) => new locopt.Sheet(sheet));
  }

  async extract(sheet) {
    return sheet;
  }

  // Those to paint one over another for a view.
  covering(box, zoom) {
    const needed = this.sheets.filter((_, k) => k === 0 || this.sheets[k - 1].zoom < zoom);
    return needed.slice(Math.max(0, needed.findLastIndex((sheet) => locopt.boxes.holds(sheet.box, box))));
  }
};

// The dashboard's grid of sheets, fetched as they come into view. Until one arrives, a coarser one stands in.
locopt.ServedSheets = class {
  static ZOOMS = [2, 9]; // from one sheet for the world, to all that the atlas holds
  static MOST_KEPT = 80;

  constructor(address) {
    Object.assign(this, { address, kept: new Map(), awaited: new Set() });
  }

  extract(key) {
    return this.get(key);
  }

  get(key) {
    return fetch(this.address + key).then((response) => response.json()).catch(() => null);
  }

  covering(box, zoom, arrived) {
    const [first, last] = locopt.ServedSheets.ZOOMS;
    const level = Math.max(first, Math.min(last, Math.ceil(zoom)));
    const keys = this.keys(box, level);
    const missing = keys.filter((key) => !this.kept.has(key));
    missing.forEach((key) => this.fetch(key, arrived));
    const standIns = missing.length ? [...this.kept.values()].filter((sheet) => sheet.zoom !== level) : [];
    return [...standIns.sort((a, b) => a.zoom - b.zoom), ...keys.flatMap((key) => this.use(key))];
  }

  keys(box, level) {
    const count = 2 ** (level - locopt.ServedSheets.ZOOMS[0]);
    const [northWest, southEast] = [box.slice(0, 2), box.slice(2)].map((corner) => L.CRS.EPSG3857.pointToLatLng(L.point(corner), 0));
    const cell = (degrees) => Math.floor((degrees / 360) * count);
    const keys = new Set();
    for (let column = cell(northWest.lng + 180); column <= cell(southEast.lng + 180); column++) {
      for (let row = cell(southEast.lat + 90); row <= cell(northWest.lat + 90); row++) {
        keys.add(`${level}/${((column % count) + count) % count}/${row}`);
      }
    }
    return [...keys];
  }

  // The sheet, if it is here. It moves to the end of the queue for eviction.
  use(key) {
    const sheet = this.kept.get(key);
    if (this.kept.delete(key)) this.kept.set(key, sheet);
    return sheet ?? [];
  }

  async fetch(key, arrived) {
    if (this.awaited.has(key)) return;
    this.awaited.add(key);
    const sheet = await this.get(key);
    this.awaited.delete(key);
    if (!sheet) return; // the next move asks again
    this.kept.set(key, new locopt.Sheet(sheet));
    if (this.kept.size > locopt.ServedSheets.MOST_KEPT) this.kept.delete(this.kept.keys().next().value);
    if (!this.awaited.size) arrived();
  }
};

// Tiles from the internet. They are fetched, because an <img> would take a picture of a refusal for a tile.
// The event "coverage" says whether they fill the view.
locopt.Tiles = L.TileLayer.extend({
  statics: {
    SOURCES: {
      Streets: {
        url: "https://tile.openstreetmap.org/{z}/{x}/{y}.png",
        maxNativeZoom: 19,
        credit: '© <a href="https://www.openstreetmap.org/copyright">OpenStreetMap</a> contributors',
      },
      Terrain: {
        url: "https://tile.opentopomap.org/{z}/{x}/{y}.png",
        maxNativeZoom: 17,
        credit: "© OpenStreetMap contributors, SRTM, OpenTopoMap (CC BY-SA)",
      },
    },
  },

  onAdd(map) {
    L.TileLayer.prototype.onAdd.call(this, map);
    this.once("tileload", () => map.attributionControl.addAttribution(this.options.credit));
    this.on("tileerror", () => this.fire("coverage", { whole: false }));
    this.on("load", () => this.fire("coverage", { whole: Object.values(this._tiles).every(({ current, el }) => !current || el.naturalWidth) }));
    this.on("tileunload tileabort", ({ tile }) => tile.request.abort());
  },

  onRemove(map) {
    L.TileLayer.prototype.onRemove.call(this, map);
    map.attributionControl.removeAttribution(this.options.credit);
  },

  createTile(coords, done) {
    const tile = locopt.element("img", { alt: "", request: new AbortController() });
    const { signal } = tile.request;
    const load = async () => {
      const response = await fetch(this.getTileUrl(coords), { signal });
      if (!response.ok) throw new Error(response.statusText);
      const address = (tile.src = URL.createObjectURL(await response.blob()));
      await tile.decode().finally(() => URL.revokeObjectURL(address));
    };
    load().then(() => signal.aborted || done(null, tile), (error) => signal.aborted || done(error, tile));
    return tile;
  },
});

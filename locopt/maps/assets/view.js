// A scene on a map: its layers, tooltips and the part of the world in view.
locopt.View = class {
  static HATCH = `<svg width="0" height="0" style="position:absolute">
    <pattern id="hatch" width="8" height="8" patternUnits="userSpaceOnUse" patternTransform="rotate(45)">
    <rect width="8" height="8" fill="#D55E00" opacity=".1"/><rect width="2" height="8" fill="#D55E00" opacity=".5"/>
    </pattern></svg>`;

  constructor(map, geographic) {
    Object.assign(this, { map, layers: {}, hidden: new Set(), quiet: false });
    document.body.insertAdjacentHTML("beforeend", locopt.View.HATCH);
    // A Leaflet canvas that took the pointer would pass on only some of its moves, and quick clicks would miss.
    Object.assign(map.createPane("atlas").style, { zIndex: 150, pointerEvents: "none" });
    map.createPane("zones").style.zIndex = 350;
    Object.assign(map.createPane("points").style, { zIndex: 450, pointerEvents: "none" });
    this.points = new locopt.Points(this);
    this.ground = new locopt.Ground(map, geographic, () => this.points.refresh());
    this.points.addTo(map);
    this.tip = L.tooltip({ direction: "top", offset: [0, -8] });
    this.addZoomButtons();
    map.on("mousemove", (event) => this.hover(event)).on("mouseout", () => this.tip.close());
    map.on("moveend", () => this.settle());
    new ResizeObserver(() => this.resized()).observe(map.getContainer());
  }

  addZoomButtons() {
    const zoom = L.control.zoom({ position: "topright" }).addTo(this.map);
    zoom._createButton("⤢", "Show everything", "fit", zoom.getContainer(), () => this.fit());
    for (const type of ["pointerdown", "wheel", "keydown"]) {
      this.map.getContainer().addEventListener(type, () => (this.untouched = false), true);
    }
  }

  show(scene) {
    const first = !this.scene || this.scene.view !== scene.view;
    this.scene = scene;
    Object.values(this.layers).forEach((layer) => layer.remove());
    this.layers = locopt.drawing.layers(scene);
    this.points.load();
    if (first) this.frame();
    this.ground.open(); // only now, or it would fetch a view that nobody sees
    for (const [name, layer] of Object.entries(this.layers)) if (!this.hidden.has(name)) layer.addTo(this.map);
    if (scene.plan?.closed.id.length) this.points.refresh(); // towns' names give way to those of closed storages
    this.ground.useExtract(scene.extract);
    this.ground.useUnit(scene.unit);
    this.ground.credit(scene.credit);
    if (scene.legend !== false) (this.legend ??= new locopt.Legend(this)).update();
    this.settle();
  }

  switchLayer(name, shown) {
    this.hidden[shown ? "delete" : "add"](name);
    this.layers[name]?.[shown ? "addTo" : "removeFrom"](this.map);
    this.points.refresh();
  }

  // Where the planner left this data, or else all of it.
  frame() {
    const saved = locopt.recall("view");
    this.untouched = !(this.scene.view && saved?.view === this.scene.view);
    if (this.untouched) this.fit();
    else this.map.setView(saved.centre, saved.zoom, { animate: false });
  }

  fit() {
    const { bounds, geographic } = this.scene;
    const [west, south, east, north] = bounds ?? (geographic ? [-100, -35, 120, 65] : [0, 0, 100, 100]);
    const margin = Math.max(east - west, north - south) * 0.08 || (geographic ? 0.02 : 1);
    const box = [[south - margin, west - margin], [north + margin, east + margin]];
    const size = this.map.getSize();
    if (size.x < 50 || size.y < 50) return;
    const show = (paddingBottomRight) =>
      this.map.fitBounds(box, { paddingTopLeft: [12, size.y / 14], paddingBottomRight, animate: false }).getZoom();
    show([12, 12]);
    if (size.x > 520 && this.scene.legend !== false && this.liesUnderLegend(size)) {
      const [beside, above] = [[this.legendRoom[0], 12], [12, this.legendRoom[1]]];
      if (show(beside) > show(above)) show(beside);
    }
  }

  // What it usually takes once there is a plan, in pixels.
  get legendRoom() {
    return [190, this.scene.places.suppliers?.id.length ? 260 : 200];
  }

  liesUnderLegend(size) {
    const corner = this.map.containerPointToLatLng(size.subtract(this.legendRoom));
    const hidden = (x, y) => x !== null && x > corner.lng && y < corner.lat;
    const areas = Object.values(this.scene.areas).flat();
    return (
      Object.values(this.scene.places).some(({ x, y }) => x.some((east, i) => hidden(east, y[i]))) ||
      areas.some(({ polygons }) => polygons.flat(2).some(([x, y]) => hidden(x, y)))
    );
  }

  resized() {
    this.map.invalidateSize({ animate: false });
    if (this.scene && this.untouched) this.fit();
  }

  // After a pan round the world, step back unseen to the copy of it that holds the data.
  settle() {
    if (!this.scene) return;
    const [centre, zoom] = [this.map.getCenter(), this.map.getZoom()];
    const turns = this.scene.geographic ? Math.round((centre.lng - this.scene.centre) / 360) : 0;
    if (turns) this.map.setView([centre.lat, centre.lng - 360 * turns], zoom, { animate: false });
    else if (this.scene.view && !this.untouched) locopt.remember("view", { view: this.scene.view, centre, zoom });
  }

  hover({ latlng, originalEvent }) {
    const onMarker = originalEvent.target.closest?.(".leaflet-marker-icon, .leaflet-control, .leaflet-popup, .trunk");
    const hit = this.quiet || onMarker || originalEvent.buttons ? null : this.points.hit(latlng);
    if (hit) this.layers.inbound?.eachLayer((line) => line.closeTooltip());
    this.map.getContainer().classList.toggle("over-point", Boolean(hit));
    if (!hit) return this.tip.close();
    const { x, y } = this.scene.places[hit.layer];
    this.tip.setLatLng([y[hit.row], x[hit.row]]).setContent(locopt.lines(this.notes(hit))).openOn(this.map);
  }

  notes({ layer, row }) {
    const { places, plan, unit } = this.scene;
    const { name, amount, owner, trip, flags, barred, source, card } = places[layer];
    const from = source?.[row] ?? plan?.storages.name[owner?.[row]] ?? "several storages";
    return [
      name[row],
      layer === "candidates" && (barred?.[row] ? "Left out: no storage may stand here" : "Candidate"),
      amount && `Demand ${locopt.figure(amount[row])}`,
      trip?.[row] != null && `${locopt.figure(trip[row], 3)} ${unit} from ${from}`,
      ...(card?.[row]?.notes ?? []),
      flags?.[row],
    ].filter(Boolean);
  }
};

locopt.fetchAtlas = (_, address) => locopt.view.ground.offer(new locopt.ServedSheets(address), "Streets");

locopt.show = (map, scene) => {
  locopt.view = new locopt.View(map, scene.geographic);
  locopt.view.ground.offer(new locopt.Sheets(scene.sheets), locopt.Ground.ATLAS);
  if (scene.surface) locopt.view.hidden.add("zones"); // they would tint its bands
  locopt.view.show(scene);
  for (const layer of Object.keys(scene.areas)) {
    locopt.view.layers[layer]?.eachLayer((area) => area.bindPopup(() => locopt.lines(area.options.notes)));
  }
  if (scene.caption.length) locopt.control(map, "topleft", locopt.element("div", { className: "panel caption" }, locopt.lines(scene.caption)));
};

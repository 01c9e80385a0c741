// The toolbar, and what clicks and drags do under each tool.
locopt.Editor = class {
  static SHAPES = {
    box: { label: "Forbid box", short: "box", draws: "Rectangle", layer: "forbidden", hint: "Drag a box that no storage may stand in." },
    circle: { label: "Forbid circle", short: "circle", draws: "Circle", layer: "forbidden", hint: "Drag from the centre. Click the circle afterwards to type its radius." },
  };
  static MOST_CORNERS = 500; // beyond this, handles would cover the outline

  constructor(map, geographic) {
    const { element } = locopt;
    Object.assign(this, { map, tool: "select", view: new locopt.View(map, geographic), outbox: new locopt.Outbox() });
    this.buttons = element("div", { className: "panel tools", role: "toolbar" });
    this.hint = element("div", { className: "hint" });
    locopt.control(map, "topleft", this.buttons);
    locopt.control(map, "topleft", this.hint);
    map.doubleClickZoom.disable();
    map.on("click", (event) => this.click(event));
    map.on("draw:created", ({ layer }) => this.drawn(layer));
    map.on("mousemove", () => setTimeout(() => this.tellRadius()));
    map.on("draw:editvertex", () => this.reshaped());
    map.on("popupclose", () => setTimeout(() => this.catchUp()));
    map.getContainer().addEventListener("pointerdown", (event) => this.press(event), true);
    document.addEventListener("pointermove", (event) => this.drag(event));
    for (const type of ["pointerup", "pointercancel"]) document.addEventListener(type, (event) => this.release(event));
    document.addEventListener("keydown", ({ key }) => key === "Escape" && this.use("select"));
  }

  // A scene that arrives under the planner's hand waits, so that nothing is swapped in mid-gesture.
  receive(scene) {
    this.arrived = scene;
    this.catchUp();
  }

  catchUp() {
    if (!this.arrived || this.pressed || this.card?.isOpen() && this.card.getElement().contains(document.activeElement)) return;
    const scene = this.arrived;
    this.arrived = null;
    this.outbox.reconcile(scene);
    if (scene.view !== this.view.scene?.view) this.selected = null;
    this.offer(scene);
    this.draw(scene);
  }

  draw(scene) {
    this.reshaping?.editing.disable();
    this.reshaping = null;
    this.view.show(scene);
    for (const group of Object.values(this.view.layers)) group.eachLayer((layer) => layer.options.thing && this.arm(layer));
  }

  send(edit) {
    this.map.closePopup();
    this.outbox.send(edit);
    locopt.Outbox.replay(this.view.scene, edit);
    this.draw(this.view.scene);
  }

  // A tool for each of the scene's layers. The areas that hold amounts come before those that are rules.
  offer({ layers, areas }) {
    const rank = (name) => (name in areas ? (layers[name].amount ? 1 : 2) : 0);
    this.tools = { select: { label: "Select", hint: "" } };
    for (const name of Object.keys(layers).sort((a, b) => rank(a) - rank(b))) {
      this.tools[name] = { ...layers[name].tool, draws: name in areas ? "Polygon" : null };
      if (name === "forbidden") Object.assign(this.tools, locopt.Editor.SHAPES);
    }
    this.tools.delete = { label: "Delete", hint: "Click a place or an area to delete it." };
    const tools = Object.entries(this.tools);
    if (`${tools.map(([name]) => name)}` === `${[...this.buttons.children].map((button) => button.name)}`) return;
    const button = ([name, { label, short = label }]) =>
      locopt.element("button", { name, ariaLabel: label, title: label, onclick: () => this.use(name) }, short);
    this.buttons.replaceChildren(...tools.map(button));
    this.use("select");
  }

  use(tool) {
    const { draws, hint, layer = tool } = this.tools[tool];
    this.pen?.disable();
    this.select(null);
    this.map.closePopup();
    this.tool = tool;
    const shapeOptions = locopt.drawing.areaStyle(layer);
    this.pen = draws && new L.Draw[draws](this.map, { shapeOptions, showArea: false, showLength: false, showRadius: false });
    this.pen?.enable();
    this.view.quiet = Boolean(draws);
    this.hint.textContent = hint;
    this.map.getContainer().dataset.tool = draws ? "draw" : ["select", "delete"].includes(tool) ? tool : "add";
    for (const button of this.buttons.children) button.ariaPressed = button.name === tool;
  }

  arm(layer) {
    const { thing, fixed } = layer.options;
    if (layer instanceof L.Marker) {
      layer.options.draggable = !fixed;
      if (!fixed) layer.dragging?.enable();
      layer.on("click", (event) => this.touch(thing, event.latlng, fixed));
      layer.on("dragend", () => setTimeout(() => this.send({ op: "move", ...thing, ...this.xy(layer.getLatLng()) })));
    } else {
      layer.on("click", ({ originalEvent }) => (originalEvent.area = layer));
      if (thing.layer === this.selected?.layer && thing.id === this.selected.id) this.select(layer);
    }
  }

  xy = ({ lat, lng }) => ({ x: lng, y: lat });

  click({ latlng, originalEvent: { area } }) {
    // The release that ends a box or a drag is followed by a click.
    if (this.notAClick || this.pen) return;
    if (this.tool in this.view.scene.places) {
      const { id, free = 0 } = this.view.scene.places[this.tool];
      return this.send({ op: "add", layer: this.tool, id: Math.max(free, this.freeId(id)), ...this.xy(latlng) });
    }
    const hit = this.view.points.hit(latlng);
    const again = area && area === this.reshaping;
    this.select(!hit && this.tool === "select" ? area : null);
    if (hit) this.touch({ layer: hit.layer, id: this.view.scene.places[hit.layer].id[hit.row] }, latlng);
    else if (area && (again || !this.reshaping)) this.touch(area.options.thing, latlng);
  }

  freeId = (ids) => ids.reduce((a, b) => Math.max(a, b), -1) + 1;

  // A plan's storages cannot be deleted. The card of one that is `fixed` says what can be done instead.
  touch(thing, latLng, fixed = false) {
    const { scene } = this.view;
    const ofPlan = !(thing.layer in scene.layers);
    if (this.tool === "delete" && !fixed) return ofPlan || this.send({ op: "delete", ...thing });
    const content = locopt.cards.of(thing, scene, (edit) => this.send(edit));
    this.card = L.popup(latLng, { content, autoPan: false, offset: [0, ofPlan ? -20 : 0] }).openOn(this.map);
    locopt.cards.keepInSight(this.card.getElement());
  }

  // Show an area's corners, ready to be dragged.
  select(area) {
    this.reshaping?.editing.disable();
    const { layer, id } = area?.options.thing ?? {};
    const isCircle = this.view.scene?.areas[layer]?.find((each) => each.id === id)?.circle;
    const rings = isCircle ? null : area?.getLatLngs().flat(2);
    this.reshaping = rings?.length <= locopt.Editor.MOST_CORNERS && L.LineUtil.isFlat(area.getLatLngs()[0]) ? area : null;
    this.selected = this.reshaping?.options.thing;
    if (this.reshaping) {
      // Leaflet.draw shows handles for the first list of rings that it is given, so give it them all.
      Object.assign(area.options, { editing: {}, original: {} });
      area.editing.latlngs = area.getLatLngs().map((ring) => [ring]);
      area.editing.enable();
    }
    if (this.tool === "select") this.hint.textContent = this.reshaping ? "Drag a corner to reshape. Click the area again to rename or delete it." : "";
  }

  polygons = (area) => [area.getLatLngs().map((ring) => ring.map(({ lat, lng }) => [lng, lat]))];

  drawn(area) {
    const { layer = this.tool } = this.tools[this.tool];
    const id = this.freeId(this.view.scene.areas[layer].map((each) => each.id));
    this.send({ op: "add", layer, id, ...(area instanceof L.Circle ? this.circle(area) : { polygons: this.polygons(area) }) });
    setTimeout(() => this.use("select"));
  }

  radius = (circle) => Number((circle.getRadius() / (this.view.scene.geographic ? 1000 : 1)).toPrecision(2));

  tellRadius() {
    const circle = this.pen?._shape;
    if (!(circle instanceof L.Circle)) return;
    this.hint.textContent = `Radius ${locopt.figure(this.radius(circle))}${this.view.scene.geographic ? " km" : ""}`;
  }

  // Python makes the true circle. Until it arrives, an ellipse stands in.
  circle(drawn) {
    const [{ x, y }, radius] = [this.xy(drawn.getLatLng()), this.radius(drawn)];
    const tall = this.view.scene.geographic ? radius / 111.195 : radius;
    const wide = this.view.scene.geographic ? tall / Math.cos((y * Math.PI) / 180) : radius;
    const ring = Array.from({ length: 63 }, (_, k) => [x + wide * Math.sin(k / 10), y + tall * Math.cos(k / 10)]);
    return { circle: [x, y, radius], polygons: [[ring]] };
  }

  reshaped() {
    const edit = { op: "set", ...this.selected, polygons: this.polygons(this.reshaping) };
    setTimeout(() => this.send(edit));
  }

  press(event) {
    this.pressed = true;
    this.notAClick = Boolean(this.pen);
    if (this.tool !== "select" || event.button || event.target.closest(".leaflet-marker-icon, .leaflet-control, .leaflet-popup")) return;
    const hit = this.view.points.hit(this.map.mouseEventToLatLng(event));
    this.held = hit && { ...hit, from: L.point(event.clientX, event.clientY) };
    if (hit) this.map.dragging.disable();
  }

  drag(event) {
    if (!this.held) return;
    this.notAClick ||= this.held.from.distanceTo([event.clientX, event.clientY]) > 4;
    if (this.notAClick) this.view.points.moveOne(this.held.layer, this.held.row, this.map.mouseEventToLatLng(event));
  }

  release(event) {
    if (this.held && this.notAClick && event.type === "pointerup") {
      const { layer, row } = this.held;
      this.send({ op: "move", layer, id: this.view.scene.places[layer].id[row], ...this.xy(this.map.mouseEventToLatLng(event)) });
    }
    if (this.held) this.map.dragging.enable();
    this.held = null;
    this.pressed = false;
    setTimeout(() => this.catchUp(), 30);
  }
};

locopt.edit = (map, geographic) => {
  locopt.editor = new locopt.Editor(map, geographic);
  locopt.view = locopt.editor.view;
};

locopt.receive = (_, scene) => locopt.editor.receive(scene);

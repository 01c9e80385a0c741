// Zones, areas, trunk lines and markers: the things that are few enough to be Leaflet layers.
locopt.drawing = {
  // From the bottom up. Any other layer of areas is drawn as the first, and under them all.
  AREA_STYLES: {
    districts: { color: "#6B7280", weight: 1, dashArray: "2 3", fillColor: "#999933", fillOpacity: 0.08 },
    region: { color: "#1F2937", weight: 2, dashArray: "7 5", fillOpacity: 0 },
    forbidden: { color: "#D55E00", weight: 2, fillColor: "url(#hatch)", fillOpacity: 1 },
  },

  areaStyle: (layer) => locopt.drawing.AREA_STYLES[layer] ?? locopt.drawing.AREA_STYLES.districts,

  // Markets and candidates are many, and go on the canvas.
  markedLayers: ({ places }) => Object.keys(places).filter((layer) => !["markets", "candidates"].includes(layer)),

  // A Leaflet layer for each switch of the legend.
  layers(scene) {
    const { drawing } = locopt;
    const made = {};
    if (scene.surface) made.surface = drawing.surface(scene.surface);
    if (scene.plan) made.zones = drawing.zones(scene.plan);
    if (scene.plan?.reach) made.reach = drawing.reach(scene.plan);
    if (scene.permitted.length) made.permitted = [drawing.permitted(scene.permitted)];
    const height = (layer) => Object.keys(drawing.AREA_STYLES).indexOf(layer);
    for (const layer of Object.keys(scene.areas).sort((a, b) => height(a) - height(b))) {
      if (scene.areas[layer].length) made[layer] = scene.areas[layer].map((area) => drawing.area(layer, area, scene.layers[layer]));
    }
    if (scene.plan?.trunk.length) made.trunk = drawing.trunk(scene.plan);
    for (const layer of drawing.markedLayers(scene).reverse()) {
      if (scene.places[layer].x.length) made[layer] = drawing.markers(layer, scene.places[layer], scene.layers[layer]);
    }
    if (scene.plan) made.storages = drawing.storages(scene.plan);
    return Object.fromEntries(Object.entries(made).map(([name, parts]) => [name, L.featureGroup(parts)]));
  },

  surface: ({ bands }) =>
    bands.map(({ polygons, colour, label }) =>
      L.polygon(locopt.latLngs(polygons), { pane: "zones", stroke: false, color: colour, fillOpacity: 0.45 })
        .bindTooltip(() => locopt.lines([label]), { sticky: true })),

  zones: ({ zones, storages, outdated }) =>
    zones.map((polygons, k) =>
      L.polygon(locopt.latLngs(polygons), {
        pane: "zones",
        className: "zone",
        interactive: false,
        color: storages.colour[k],
        weight: 0.9,
        smoothFactor: 0.5,
        opacity: outdated ? 0.2 : 0.45,
        fillOpacity: outdated ? 0.05 : 0.26, // any paler, and a blue zone is the colour of the sea
      })),

  reach: ({ reach, storages, outdated }) =>
    reach.shapes.map((polygons, k) =>
      L.polygon(locopt.latLngs(polygons), {
        pane: "zones",
        className: "reach",
        interactive: false,
        color: storages.colour[k],
        weight: 1.3,
        opacity: outdated ? 0.2 : 0.85,
        fillOpacity: outdated ? 0.03 : 0.26,
      })),

  permitted: (polygons) =>
    L.polygon(locopt.latLngs(polygons), {
      pane: "zones",
      className: "permitted",
      interactive: false,
      color: locopt.INK,
      weight: 0.8,
      opacity: 0.5,
      dashArray: "4 3",
      fillOpacity: 0.06,
    }),

  area(layer, { id, name, amount, polygons }, words) {
    const rings = locopt.latLngs(polygons);
    const style = { ...locopt.drawing.areaStyle(layer), className: `area ${layer}`, thing: { layer, id } };
    const notes = amount == null ? [name] : [name, `${words.amount} ${locopt.figure(amount)}`];
    return L.polygon(rings.length === 1 ? rings[0] : rings, { ...style, notes, smoothFactor: 0.2 });
  },

  trunk({ trunk, outdated }) {
    const most = Math.max(...trunk.map((leg) => leg.volume));
    return trunk.map(({ path, volume, notes }) =>
      L.polyline(path.flatMap((x, i) => (i % 2 ? [] : [[path[i + 1], x]])), {
        className: "trunk",
        color: locopt.INK,
        opacity: outdated ? 0.2 : 0.7,
        weight: 1.5 + (6 * volume) / most,
      }).bindTooltip(() => locopt.lines(notes), { sticky: true }));
  },

  marker(at, className, face, notes, options) {
    const icon = L.divIcon({ className, html: face, iconSize: [0, 0] });
    const offset = [0, className.includes("storage") ? -28 : -10];
    return L.marker(at, { icon, keyboard: false, ...options }).bindTooltip(() => locopt.lines(notes), { direction: "top", offset });
  },

  markers: (layer, { id, name, x, y, amount }, words) =>
    id.flatMap((key, i) => {
      const notes = [name[i], words.amount ? `${words.amount} ${locopt.figure(amount[i])}` : words.noun];
      const options = { thing: { layer, id: key } };
      return x[i] === null ? [] : locopt.drawing.marker([y[i], x[i]], `place ${layer}`, locopt.element("span"), notes, options);
    }),

  storages: ({ storages: { name, x, y, colour, existing, notes }, outdated }) =>
    name.map((label, k) => {
      const short = name.length > 60 ? "" : name.every((each) => each.length <= 4) ? label : `${k + 1}`;
      const face = locopt.element("span", {}, short);
      face.style.setProperty("--colour", colour[k]);
      const kinds = ["storage", existing[k] && "kept", outdated && "outdated", !short && "small"].filter(Boolean);
      const thing = outdated || existing[k] ? null : { layer: "storages", id: k };
      return locopt.drawing.marker([y[k], x[k]], kinds.join(" "), face, [label, ...notes[k]], { thing, zIndexOffset: 500 });
    }),
};

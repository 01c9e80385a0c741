// The small forms that open when something on the map is clicked.
locopt.cards = {
  // Near an edge the card moves, since panning to it would move the view. The toolbar is along the top.
  keepInSight(popup) {
    const { left, right, top, height } = popup.getBoundingClientRect();
    const [across, down] = [Math.max(8 - left, 0) + Math.min(innerWidth - 8 - right, 0), top < 76 ? height + 50 : 0];
    popup.style.translate = `${across}px ${down}px`;
    popup.classList.toggle("moved", Boolean(across || down));
  },

  // Rename it, change its amount or its radius, or delete it.
  details({ layer, id }, { name, amount, circle, polygons }, send, { layers, areas, geographic }) {
    const { element } = locopt;
    const label = layers[layer].amount;
    const title = element("input", { value: name, required: true });
    const size = element("input", { inputMode: "decimal", defaultValue: amount ?? "", required: Boolean(label) && !(layer in areas) });
    const radius = element("input", { inputMode: "decimal", defaultValue: circle?.[2] ?? "", required: true });
    const other = circle && { forbidden: "region", region: "forbidden" }[layer];
    const turnInsideOut = () => {
      send({ op: "add", layer: other, id: Math.max(-1, ...areas[other].map((area) => area.id)) + 1, circle, polygons });
      send({ op: "delete", layer, id });
    };
    const remove = element("button", { type: "button", onclick: () => send({ op: "delete", layer, id }) }, "Delete");
    const onsubmit = (event) => {
      event.preventDefault();
      // Python reads the amount, as it reads every number that is typed.
      const typed = size.value !== size.defaultValue && { typed: size.value };
      const resized = radius.value !== radius.defaultValue && { centre: circle.slice(0, 2), radius: radius.value };
      send({ op: "set", layer, id, name: title.value, ...typed, ...resized });
    };
    return element(
      "form",
      { className: "card", onsubmit },
      element("label", {}, "Name", title),
      label ? element("label", {}, label, size) : "",
      circle ? element("label", {}, geographic ? "Radius, km" : "Radius", radius) : "",
      element("div", {}, element("button", { className: "main" }, "Save"), remove),
      other ? element("button", { type: "button", onclick: turnInsideOut }, layer === "region" ? "Forbid it instead" : "Allow only here instead") : "",
    );
  },

  storage({ layer, id }, { name }, send) {
    const { element } = locopt;
    const pin = element("button", { className: "main", onclick: () => send({ op: "pin", layer, id }) }, "Pin here");
    const advice = "Drag it to see what another place would cost, or pin it so that later plans keep it.";
    return element("div", { className: "card" }, locopt.lines([name, advice]), element("div", {}, pin));
  },
};

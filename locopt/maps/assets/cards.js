// The small forms that open when something on the map is clicked.
locopt.cards = {
  // Near an edge the card moves, since panning to it would move the view. The toolbar is along the top.
  keepInSight(popup) {
    const { left, right, top, bottom, height } = popup.getBoundingClientRect();
    const across = Math.max(8 - left, 0) + Math.min(innerWidth - 8 - right, 0);
    const down = top < 76 ? Math.min(height + 50, innerHeight - 8 - bottom) : 0;
    popup.style.translate = `${across}px ${down}px`;
    popup.classList.toggle("moved", Boolean(across || down));
  },

  of({ layer, id }, scene, send) {
    const { cards } = locopt;
    if (layer in scene.areas) return cards.details({ layer, id }, scene.areas[layer].find((area) => area.id === id), send, scene);
    if (!(layer in scene.places)) return cards.ofPlan({ layer, id }, scene, send);
    const table = scene.places[layer];
    const row = table.id.indexOf(id);
    if (table.card?.[row]?.today || table.card?.[row]?.pin != null) return cards.site(layer, row, scene, send);
    return cards.details({ layer, id }, { name: table.name[row], amount: table.amount?.[row], ...table.card?.[row] }, send, scene);
  },

  button: (label, onclick, className = "") => locopt.element("button", { type: "button", className, onclick }, label),

  notes: (lines, className = "notes") => (lines.length ? locopt.element("div", { className }, ...lines.map((line) => locopt.element("div", {}, line))) : ""),

  // Inputs for numbers, and what was typed into them. Python reads that, as it reads every number.
  numbers(fields) {
    const { element } = locopt;
    const inputs = fields.map(({ column, value, required }) => element("input", { name: column, inputMode: "decimal", defaultValue: value ?? "", required }));
    const changed = () => inputs.filter((input) => input.value !== input.defaultValue);
    return {
      rows: fields.map(({ label }, k) => element("label", {}, label, inputs[k])),
      typed: () => Object.fromEntries(changed().map(({ name, value }) => [name, value])),
    };
  },

  form(save, ...children) {
    const onsubmit = (event) => {
      event.preventDefault();
      save();
    };
    return locopt.element("form", { className: "card", onsubmit }, ...children);
  },

  // Rename it, change its figures or its radius, or delete it.
  details({ layer, id }, { name, amount, circle, polygons, notes = [], fields = [] }, send, { layers, areas, geographic }) {
    const { element, cards } = locopt;
    const label = layers[layer].amount;
    const title = element("input", { value: name, required: true });
    const numbers = cards.numbers(label ? [{ column: "demand", label, value: amount, required: !(layer in areas) }] : fields);
    const radius = element("input", { inputMode: "decimal", defaultValue: circle?.[2] ?? "", required: true });
    const other = circle && { forbidden: "region", region: "forbidden" }[layer];
    const turnInsideOut = () => {
      send({ op: "add", layer: other, id: Math.max(-1, ...areas[other].map((area) => area.id)) + 1, circle, polygons });
      send({ op: "delete", layer, id });
    };
    const save = () => {
      const resized = radius.value !== radius.defaultValue && { centre: circle.slice(0, 2), radius: radius.value };
      send({ op: "set", layer, id, name: title.value, typed: numbers.typed(), ...resized });
    };
    const form = cards.form(
      save,
      element("label", {}, "Name", title),
      ...numbers.rows,
      circle ? element("label", {}, geographic ? "Radius, km" : "Radius", radius) : "",
      cards.notes(notes),
      element("div", {}, element("button", { className: "main" }, "Save"), cards.button("Delete", () => send({ op: "delete", layer, id }))),
      other ? cards.button(layer === "region" ? "Forbid it instead" : "Allow only here instead", turnInsideOut) : "",
    );
    form.classList.toggle("wide", notes.length > 0);
    return form;
  },

  // One of today's storages, or a pinned one. `told` is what a plan says of it, and `resized` that plan's size to pin.
  site(layer, row, scene, send, { told, resized } = {}) {
    const { element, cards } = locopt;
    const { id: ids, name, card, closable } = scene.places[layer];
    const [id, { today, pin, notes, fields }] = [ids[row], card[row]];
    const title = element("input", { value: name[row], required: true });
    const numbers = cards.numbers(fields);
    const save = (more) => send({ op: "set", layer, id, name: title.value, typed: numbers.typed(), ...more });
    const mayClose = today && scene.closing.possible && pin == null;
    const actions = [
      mayClose && cards.button(closable[row] ? "Keep it open" : "Let it close", () => save({ closable: !closable[row] }), "main"),
      pin != null && cards.button("Unpin", () => send({ op: "delete", layer: "existing", id: pin }), "main"),
      pin == null && resized && cards.button("Pin this size", () => send({ op: "pin", ...resized })),
    ].filter(Boolean);
    const warning = `${mayClose ? "Closing is for a plan to decide. " : ""}Deleting says that it does not exist, and changes today's cost.`;
    const form = cards.form(
      save,
      locopt.lines([name[row], ...(told ?? notes)]),
      cards.notes([cards.standing(card[row], closable[row], scene.closing)], "standing"),
      actions.length ? element("div", {}, ...actions) : "",
      ...numbers.rows,
      element("label", {}, "Name", title),
      element("div", {}, element("button", {}, "Save"), today ? cards.button("Delete from today", () => send({ op: "delete", layer, id })) : ""),
      cards.notes(today ? [warning] : []),
    );
    form.classList.add("wide");
    return form;
  },

  standing({ today, pin }, closable, { possible, all }) {
    if (!today) return "Pinned: later plans keep it. It is no part of today's network.";
    if (pin != null) return "Pinned in another size, so it stays open. Today's network is unchanged.";
    if (!possible) return "Part of today's network. This question closes nothing.";
    if (!closable) return "Part of today's network. Every plan keeps it.";
    return `Part of today's network. A plan may close it${all ? ", as the setting lets every existing storage close" : ""}.`;
  },

  // A storage of the plan, open or closed. Unless it is free, the card is that of its site.
  ofPlan(thing, scene, send) {
    const { element, cards } = locopt;
    const { outdated, [thing.layer]: table } = scene.plan;
    const k = table.id.indexOf(thing.id);
    const [role, told] = [table.role?.[k] ?? "today", outdated ? undefined : table.notes[k]];
    const site = role !== "free" && cards.siteOf(table.name[k], table.x[k], table.y[k], role, scene.places);
    if (site) return cards.site(...site, scene, send, { told, resized: !outdated && table.state?.[k] === "resized" && thing });
    if (role !== "free") return element("div", { className: "card" }, locopt.lines([table.name[k], "Its site has changed since this plan. Solve again."]));
    const advice = "Drag it to see what another place would cost, or pin it so that later plans keep it.";
    const pin = cards.button("Pin here", () => send({ op: "pin", ...thing }), "main");
    if (!scene.plan.priced) return element("div", { className: "card" }, locopt.lines([table.name[k], advice]), element("div", {}, pin));
    return element("div", { className: "card wide" }, locopt.lines([table.name[k], ...told]), cards.notes([advice]), element("div", {}, pin));
  },

  // The layer and row of the nearest site of this name that stands today, or that is pinned.
  siteOf(name, x, y, role, places) {
    const namesakes = ["existing", "candidates"].flatMap((layer) =>
      (places[layer]?.card ?? []).flatMap((card, row) => {
        const fits = places[layer].name[row] === name && (role === "today" ? card?.today : card?.pin != null);
        return fits ? { site: [layer, row], apart: Math.hypot(places[layer].x[row] - x, places[layer].y[row] - y) } : [];
      }));
    return namesakes.sort((a, b) => a.apart - b.apart)[0]?.site;
  },
};

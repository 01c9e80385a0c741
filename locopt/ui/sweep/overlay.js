// Over a plan: a ring for each site that a trial chose, or a dot wherever a trial placed a storage.
locopt.showTrials = (view, { sites, dots }) => {
  const { map, scene } = view;
  const at = ({ x, y }) => [y, scene.geographic ? x - 360 * Math.round((x - scene.centre) / 360) : x];
  if (scene.places.markets) Object.assign(scene.places.markets, { owner: null, trip: null }); // grey, to stand back
  for (const layer of ["flows", "inbound", "direct", "candidates", ...(sites.length ? ["storages"] : [])]) view.switchLayer(layer, false);
  map.createPane("trials").style.zIndex = 500;

  for (const dot of dots) {
    const fillColor = scene.plan.storages.colour[dot.storage_row];
    const style = { pane: "trials", radius: 3.5, color: locopt.INK, weight: 1, fillColor, fillOpacity: 1 };
    L.circleMarker(at(dot), { ...style, interactive: false }).addTo(map);
  }

  const size = sites.length > 40 ? 14 : 22;
  for (const site of sites) {
    const colour = site.in_plan ? locopt.INK : locopt.WARNING;
    const face = locopt.element("div");
    face.style.cssText = `width: ${size}px; height: ${size}px; translate: -50% -50%; box-sizing: border-box;
      border: 2px solid ${colour}; border-radius: 50%; box-shadow: 0 0 0 1.5px #fff;
      background: conic-gradient(${colour} ${site.chosen}turn, #fff 0)`;
    const share = `Chosen in ${locopt.figure(100 * site.chosen, 3)}% of trials`;
    const notes = [site.name, share, site.in_plan ? "In the plan" : "Not in the plan"];
    locopt.drawing.marker(at(site), "trial-site", face, notes).addTo(map);
  }
};

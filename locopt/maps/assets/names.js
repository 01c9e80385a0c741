// One painting of the names of countries and towns, of which none touches another, an obstacle, or the edge
// of the box that is seen.
locopt.Names = class {
  static FAMILY = 'system-ui, "Segoe UI", Roboto, "Liberation Sans", sans-serif';
  static LAST_COUNTRY_ZOOM = 8.5;
  static TOWNS_APART = [40, 68, 96]; // pixels, for a leading town, for one that is large at this zoom, and for any other
  static LAST_DOT_ZOOM = 10.5; // closer in, a town is no longer a point
  static LEADING_TOWNS = 7; // these are in bold, and choose their places before the countries do

  constructor(context, { min, max }, seen, obstacles) {
    Object.assign(this, { context, seen, obstacles, taken: [], named: [], canvas: [min.x, min.y, max.x, max.y] });
  }

  paint({ zoom, countries, towns }) {
    const { LAST_COUNTRY_ZOOM, LEADING_TOWNS } = locopt.Names;
    const style = { strokeStyle: `${locopt.palette.land}d0`, lineWidth: 3, lineJoin: "round", textAlign: "center", textBaseline: "middle" };
    this.context.save();
    Object.assign(this.context, style);
    towns.sort((a, b) => b.thousands - a.thousands);
    const least = Math.max(50, towns[0]?.thousands / 6);
    const leading = zoom > 3.5 ? towns.slice(0, LEADING_TOWNS).filter(({ thousands }) => thousands >= least).length : 0;
    towns.slice(0, leading).forEach((town) => this.town(town, zoom, true));
    if (zoom <= LAST_COUNTRY_ZOOM) countries.sort((a, b) => a.from - b.from).forEach((country) => this.country(country, zoom));
    towns.slice(leading).forEach((town) => this.town(town, zoom, false));
    this.context.restore();
  }

  country({ x, y, name, from }, zoom) {
    const size = Math.min(13, 9.5 + (zoom - from) * 0.9);
    const font = `500 ${size}px ${locopt.Names.FAMILY}`;
    Object.assign(this.context, { font, letterSpacing: `${size / 8}px`, fillStyle: locopt.palette.countries });
    const steps = zoom - from > 1.5 ? [0, -1, 1, -2, 2] : [0];
    this.write(name.toUpperCase(), size, 4, () => steps.map((step) => [x, y + 1.3 * size * step]));
  }

  town({ x, y, name, thousands, from }, zoom, major) {
    const { TOWNS_APART, LAST_DOT_ZOOM } = locopt.Names;
    const apart = TOWNS_APART[major ? 0 : thousands >= 200 && zoom - from >= 0.7 ? 1 : 2];
    if (this.named.some((other) => Math.hypot(other.x - x, other.y - y) < apart)) return;
    const size = major ? 12 : 10.5;
    const font = `${major ? 600 : 400} ${size}px ${locopt.Names.FAMILY}`;
    Object.assign(this.context, { font, letterSpacing: "0px", fillStyle: locopt.palette.towns });
    const dot = [x - 2, y - 2, x + 2, y + 2];
    const bare = !this.obstacles.some((other) => locopt.boxes.meet(other, dot));
    if (bare && !this.isFree(dot)) return;
    const gaps = bare ? [5] : [7, 11, 16, 21];
    const beside = (across) => gaps.flatMap((gap) => [[x + across + gap, y], [x - across - gap, y], [x, y + gap + size / 2], [x, y - gap - size / 2]]);
    const spread = zoom > LAST_DOT_ZOOM;
    if (!this.write(name, size, 1, (across) => [...(spread ? [[x, y]] : []), ...beside(across)])) return;
    this.named.push({ x, y });
    if (bare && !spread) this.dot(x, y, dot);
  }

  dot(x, y, box) {
    const { context } = this;
    this.taken.push(box);
    context.beginPath();
    context.arc(x, y, 1.4, 0, 2 * Math.PI);
    context.save();
    Object.assign(context, { strokeStyle: locopt.palette.countries, fillStyle: "#fff", lineWidth: 2 }).stroke();
    context.fill();
    context.restore();
  }

  // Write at the first free one of the middles that `places` offers for half the text's width.
  write(text, size, margin, places) {
    const across = this.context.measureText(text).width / 2;
    const box = ([x, y], room) => [x - across - room, y - size / 2 - room, x + across + room, y + size / 2 + room];
    const place = places(across).find((middle) => this.isFree(box(middle, 0)));
    if (!place) return false;
    this.taken.push(box(place, margin + 3));
    this.context.strokeText(text, ...place);
    this.context.fillText(text, ...place);
    return true;
  }

  isFree(box) {
    if (locopt.boxes.meet(this.seen, box) && !locopt.boxes.holds(this.seen, box)) return false;
    return locopt.boxes.holds(this.canvas, box) && ![this.taken, this.obstacles].some((boxes) => boxes.some((other) => locopt.boxes.meet(other, box)));
  }
};

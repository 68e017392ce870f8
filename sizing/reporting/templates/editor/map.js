// Draw the map and its markers. The SVG counts metres from the frame's south-west corner.

const map = part(".map", HTMLElement);
const markers = part(".markers", HTMLElement);
const [frameWidth, frameHeight] = [east - west, north - south];
const widest = Math.max(frameWidth, frameHeight);
const PIXELS = 320; // along each side of the energy's picture
const MOST_NAMES = 20;
/** The square that is shown: its middle, and its side. */
const view = { x: 0, y: 0, side: 0 };

/** @param {Spot} middle @param {number} side */
function lookAt(middle, side) {
  view.side = clamp(side, widest / 32, widest);
  /** @param {number} at @param {number} low @param {number} high */
  const within = (at, low, high) =>
    view.side >= high - low ? (low + high) / 2 : clamp(at, low + view.side / 2, high - view.side / 2);
  [view.x, view.y] = [within(middle.x, west, east), within(middle.y, south, north)];
  const corner = [view.x - view.side / 2 - west, south - view.y - view.side / 2];
  set(part(".ground", SVGElement), { viewBox: [...corner, view.side, view.side].join(" ") });
  set(part("pattern", SVGElement), { patternTransform: `rotate(45) scale(${view.side / 600})` });
  const decade = 10 ** Math.floor(Math.log10(view.side / 4));
  const barM = decade * ([5, 2].find((times) => times * decade <= view.side / 4) ?? 1);
  write(part(".bar", HTMLElement), figure(barM, "m", Number(barM < 1)));
  part(".bar", HTMLElement).style.width = `${(100 * barM) / view.side}%`;
  for (const [label, spot] of labels) set(label, { style: placed(spot) });
}

/** @param {Spot} spot */
function placed({ x, y }) {
  return `left:${50 + (100 * (x - view.x)) / view.side}%;top:${50 - (100 * (y - view.y)) / view.side}%`;
}

/** Labels are HTML, so that they keep their size. @type {[HTMLElement, Spot][]} */
const labels = [];

function drawGround() {
  /** @param {Line[]} lines */
  const path = (lines) => lines.map((line) => `M${line.map(([x, y]) => `${x} ${-y}`).join("L")}`).join("");
  set(part(".contours", SVGElement), { d: path(site.contours.map(({ points }) => points)) });
  set(part(".exclusions", SVGElement), { d: path(site.exclusions) });
  /** @param {string} kind @param {string} text @param {Spot} spot */
  const label = (kind, text, spot) => {
    const element = append(part(".labels", HTMLElement), "span", { class: kind });
    write(element, text);
    labels.push([element, spot]);
  };
  const longestFirst = [...site.contours].sort((a, b) => b.points.length - a.points.length);
  for (const { label: text, points } of longestFirst.slice(0, 16)) {
    const spots = points.slice(points.length >> 2, -1).map(([x, y]) => ({ x: x + west, y: y + south }));
    const clear = spots.find((spot) => labels.every(([, { x, y }]) => Math.hypot(x - spot.x, y - spot.y) > widest / 9));
    if (clear) label("height", text, clear);
  }
  for (const place of site.places) label(place.kind, place.name, place);
}

let painted = "";

/** Colour the map by what this turbine would yield. @param {Turbine} turbine */
function paint({ type, hub }) {
  if (painted === `${type} ${hub}`) return;
  painted = `${type} ${hub}`;
  const shares = Array.from({ length: PIXELS }, (_, at) => (at + 0.5) / PIXELS);
  const levels = between(logLevels, Math.log(hub));
  const columns = shares.map((share) => between(site.xs, west + share * frameWidth));
  const values = shares
    .map((share) => between(site.ys, north - share * frameHeight))
    .flatMap((rows) => columns.map((own) => blendMwh(type, [levels, rows, own])));
  const known = Float64Array.from(values.filter(Number.isFinite)).sort();
  const [least, most] = [known[0], known[known.length - 1]];
  const isFlat = !(most - least > 1e-5 * Math.abs(most));
  const shades = site.shades.map((hex) => [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16)));
  const picture = new ImageData(PIXELS, PIXELS);
  values.forEach((value, pixel) => {
    if (Number.isNaN(value)) return;
    const place = (isFlat ? 0.25 : (value - least) / (most - least)) * (shades.length - 1);
    const low = Math.min(Math.floor(place), shades.length - 2);
    const mixed = shades[low].map((from, at) => from + (place - low) * (shades[low + 1][at] - from));
    picture.data.set([...mixed, 255], 4 * pixel);
  });
  const canvas = Object.assign(document.createElement("canvas"), { width: PIXELS, height: PIXELS });
  canvas.getContext("2d")?.putImageData(picture, 0, 0);
  set(part("image", SVGElement), { href: canvas.toDataURL(), y: -frameHeight, width: frameWidth, height: frameHeight });
  const ramp = part(".ramp", HTMLElement);
  ramp.style.background = `linear-gradient(to right, ${site.shades})`;
  ramp.hidden = isFlat;
  write(part(".least", HTMLElement), isFlat ? "" : figure(least, ""));
  write(part(".most", HTMLElement), known.length ? figure(most, "MWh a year") : "No figures");
  write(part(".painted", HTMLElement), `for ${site.types[type].label} at ${hub}\u00a0m`);
}

/** @param {Turbine[]} turbines @param {Check[]} checks */
function drawTurbines(turbines, checks) {
  const ringGroup = part(".rings", SVGElement);
  const rings = children(ringGroup, turbines.length, () => append(ringGroup, "circle"));
  const dots = children(markers, turbines.length, () => append(markers, "button", { type: "button" }));
  const inView = turbines.filter((own) => isInView(own, 0)).length;
  markers.classList.toggle("crowded", inView > MOST_NAMES);
  turbines.forEach((turbine, at) => {
    const { faults } = checks[at];
    const look = [faults.length ? "faulty" : "", turbine.standing ? "standing" : ""].join(" ");
    const r = (site.leastSpacing * site.types[turbine.type].rotorM) / 2;
    set(rings[at], { cx: turbine.x - west, cy: south - turbine.y, r, class: look });
    const isChosen = turbine.name === state.chosen;
    set(dots[at], {
      "data-turbine": turbine.name,
      "aria-label": [turbine.name, ...faults].join(", "),
      "aria-pressed": isChosen,
      class: `${look} ${turbine.x > view.x + view.side / 4 ? "eastern" : ""}`,
      style: placed(turbine),
    });
  });
}

/** @param {Spot} spot @param {number} margin A share of the side. */
function isInView({ x, y }, margin) {
  return Math.max(Math.abs(x - view.x), Math.abs(y - view.y)) <= (0.5 - margin) * view.side;
}

/** The study's turbines with some room around them, and at least half of the frame. */
function lookAtFarm() {
  const all = site.plans.flatMap((plan) => plan.turbines);
  const [xs, ys] = [all.map(({ x }) => x), all.map(({ y }) => y)].map((own) => own.sort((a, b) => a - b));
  const last = all.length - 1;
  const extent = Math.max(xs[last] - xs[0], ys[last] - ys[0]);
  lookAt({ x: (xs[0] + xs[last]) / 2, y: (ys[0] + ys[last]) / 2 }, Math.max(1.5 * extent, widest / 2));
}

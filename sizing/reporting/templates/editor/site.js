// The site's figures and rules: what a turbine yields at a spot, and whether it may stand there.

/** @type {Site} */
const site = JSON.parse(document.getElementById("editor-data")?.textContent ?? "");
const [west, east, south, north] = site.frame;
const energies = site.types.map(
  (type) => new DataView(Uint8Array.from(atob(type.energies), (byte) => byte.charCodeAt(0)).buffer),
);
const logLevels = site.levels.map(Math.log);

/**
 * The nodes on either side of a value, with their weights. Empty if it lies outside.
 * @param {number[]} axis @param {number} value @returns {[number, number][]}
 */
function between(axis, value) {
  const above = axis.findIndex((node) => node >= value - 1e-9);
  if (above >= 0 && axis[above] <= value + 1e-9) return [[above, 1]];
  if (above <= 0) return [];
  const share = (value - axis[above - 1]) / (axis[above] - axis[above - 1]);
  return [[above - 1, 1 - share], [above, share]];
}

/** @param {number} type @param {[number, number][][]} nodes By level, y and x. */
function blendMwh(type, [levels, rows, columns]) {
  let steps = levels.length && rows.length && columns.length ? 0 : NaN;
  for (const [k, up] of levels) {
    for (const [j, across] of rows) {
      for (const [i, along] of columns) {
        const node = (k * site.ys.length + j) * site.xs.length + i;
        const value = energies[type].getUint16(2 * node, true);
        steps += value === 0xffff ? NaN : value * up * across * along;
      }
    }
  }
  return site.types[type].leastMwh + steps * site.types[type].stepMwh;
}

/** @param {Spot} spot */
function isExcluded(spot) {
  const x = spot.x - west;
  const y = spot.y - south;
  let inside = false;
  for (const ring of site.exclusions) {
    for (let at = 1; at < ring.length; at++) {
      const [x0, y0] = ring[at - 1];
      const [x1, y1] = ring[at];
      if (y0 > y !== y1 > y && x < x0 + ((y - y0) / (y1 - y0)) * (x1 - x0)) inside = !inside;
    }
  }
  return inside;
}

/**
 * A turbine with these changes, and the figures that follow from them.
 * @param {Turbine} turbine @param {Partial<Turbine>} changes @returns {Turbine}
 */
function altered(turbine, changes) {
  const next = { ...turbine, ...changes };
  const studied = site.plans.flatMap((plan) => plan.turbines).find((own) => isAlike(own, next));
  if (studied && !studied.standing) return { ...next, mwh: studied.mwh, excluded: studied.excluded };
  Object.assign(next, snapped(next));
  return { ...next, mwh: mappedMwh(next), excluded: isExcluded(next) };
}

/** @param {Spot} spot @returns {Spot} */
function snapped({ x, y }) {
  /** @param {number[]} axis @param {number} value */
  const nearest = (axis, value) => {
    const [heaviest] = between(axis, value).sort((a, b) => b[1] - a[1]);
    return site.snaps && heaviest ? axis[heaviest[0]] : value;
  };
  return { x: nearest(site.xs, x), y: nearest(site.ys, y) };
}

/** @param {Turbine} turbine */
function mappedMwh({ type, hub, x, y }) {
  return blendMwh(type, [between(logLevels, Math.log(hub)), between(site.ys, y), between(site.xs, x)]);
}

/** @param {Turbine} a @param {Turbine} b */
function isAlike(a, b) {
  return a.x === b.x && a.y === b.y && a.hub === b.hub && a.type === b.type;
}

/** @param {Turbine} turbine @param {Turbine[]} others @returns {Check} */
function check(turbine, others) {
  let spacing = Infinity;
  let nearest = "";
  for (const other of others) {
    const rotorM = Math.max(site.types[turbine.type].rotorM, site.types[other.type].rotorM);
    const apart = Math.sqrt((other.x - turbine.x) ** 2 + (other.y - turbine.y) ** 2) / rotorM;
    if (other !== turbine && apart < spacing) [spacing, nearest] = [apart, other.name];
  }
  const faults = [];
  if (Number.isNaN(turbine.mwh)) faults.push(`outside the flow field at ${turbine.hub}\u00a0m`);
  if (spacing < site.leastSpacing * (1 - 1e-9)) faults.push(`too close to ${nearest}`);
  if (turbine.excluded) faults.push("in an exclusion");
  return { spacing, nearest, faults };
}

/** The standing turbines that it lacks. Assessed alone, it would misplace their records. @param {Plan} plan */
function lacking(plan) {
  const holds = (/** @type {Turbine} */ own) => plan.turbines.some((t) => t.standing && t.name === own.name);
  return site.plans[0].turbines.filter((own) => own.standing && !holds(own));
}

/** Of the turbines that have a figure. @param {Plan} plan */
function totals(plan) {
  const known = plan.turbines.filter((turbine) => !Number.isNaN(turbine.mwh));
  const mwh = known.reduce((sum, turbine) => sum + turbine.mwh, 0);
  const fullMwh = known.reduce((sum, turbine) => sum + site.types[turbine.type].fullMwh, 0);
  return { mwh, factor: mwh / fullMwh, outside: plan.turbines.length - known.length };
}

/**
 * The first of the best of these spots that breaks no rule, or else the first of all.
 * @param {Turbine} turbine @param {Spot[]} spots @param {Turbine[]} others
 */
function bestFree(turbine, spots, others) {
  const tried = spots
    .map(snapped)
    .map((spot) => ({ ...turbine, ...spot, mwh: Math.fround(mappedMwh({ ...turbine, ...spot })) }))
    .filter((own) => !Number.isNaN(own.mwh))
    .sort((a, b) => b.mwh - a.mwh);
  const free = tried.find((own) => !check(own, others).faults.length && !isExcluded(own));
  const { x, y } = free ?? spots[0];
  return { x, y };
}

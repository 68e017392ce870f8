// The plans, their history, and a plan as a layout file.

/** @type {State} */
let state = { plans: site.plans, current: 0, chosen: site.plans[0].turbines[0].name };
/** @type {State[]} */
const past = [];
/** @type {State[]} */
const future = [];
/** The stems of the files that have been downloaded. @type {Set<string>} */
const downloaded = new Set();

const currentPlan = () => state.plans[state.current];
const chosenTurbine = () => currentPlan().turbines.find(({ name }) => name === state.chosen);

/** @param {Partial<State>} changes @param {boolean} [anew] False goes on with the last step. */
function change(changes, anew = true) {
  if (anew) past.push(state);
  future.length = 0;
  state = { ...state, ...changes };
  show();
}

/** Undo or redo. @param {State[]} from @param {State[]} to */
function travel(from, to) {
  const next = from.pop();
  if (!next) return;
  to.push(state);
  state = next;
  show();
}

/** Choosing is no step of the history. @param {Partial<State>} changes */
function choose(changes) {
  state = { ...state, ...changes };
  show();
}

/** @param {string} stem @param {number} first @param {(name: string) => boolean} isTaken */
function numbered(stem, first, isTaken) {
  let number = first;
  while (isTaken(stem + number)) number++;
  return stem + number;
}

function newPlanName() {
  return numbered("Plan ", state.plans.length + 1, (name) => state.plans.some((plan) => plan.name === name));
}

/** @param {Turbine[]} turbines */
function asNewPlan(turbines) {
  const plans = [...state.plans, { name: newPlanName(), turbines, studied: false }];
  return { plans, current: state.plans.length };
}

/** @param {Turbine[]} turbines @param {string} chosen @param {boolean} [anew] */
function setTurbines(turbines, chosen, anew) {
  const edited = currentPlan();
  const plans = state.plans.map((plan) => (plan === edited ? { ...plan, turbines } : plan));
  change({ ...(edited.studied ? asNewPlan(turbines) : { plans }), chosen }, anew);
}

/** Says whether anything changed. @param {Partial<Turbine>} changes @param {boolean} [anew] */
function alterChosen(changes, anew) {
  const turbine = chosenTurbine();
  if (!turbine || turbine.standing || isAlike(turbine, { ...turbine, ...changes })) return false;
  const next = altered(turbine, changes);
  if (isAlike(turbine, next)) return false;
  setTurbines(currentPlan().turbines.map((own) => (own === turbine ? next : own)), next.name, anew);
  return true;
}

/** One like the chosen turbine, at the best of these spots. @param {Spot[]} spots */
function addTurbine(spots) {
  const { turbines } = currentPlan();
  const like = chosenTurbine() ?? turbines[0] ?? site.plans[0].turbines[0];
  const type = site.types[like.type].learned ? site.types.findIndex((t) => !t.learned) : like.type;
  if (type < 0) return;
  const name = numbered("T", turbines.length + 1, (own) => turbines.some((t) => t.name === own));
  const added = { ...like, name, cell: name, type, standing: false, excluded: false };
  setTurbines([...turbines, altered(added, bestFree(added, spots, turbines))], name);
}

function removeChosen() {
  const { turbines } = currentPlan();
  const at = turbines.findIndex(({ name }) => name === state.chosen);
  if (at < 0 || turbines[at].standing) return;
  const left = turbines.filter((_, place) => place !== at);
  setTurbines(left, left[Math.min(at, left.length - 1)]?.name ?? "");
}

function removePlan() {
  const plans = state.plans.filter((plan) => plan !== currentPlan());
  change({ plans, current: Math.min(state.current, plans.length - 1) });
}

/** Six hex digits of FNV-1a. @param {string} text */
function digest(text) {
  let hash = 0x811c9dc5;
  for (let at = 0; at < text.length; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193);
  return (hash >>> 8).toString(16).padStart(6, "0");
}

/**
 * Names the download and the command's folder. It follows the content, since a browser would call
 * a second download "plan (1).csv" and leave the command to assess the first.
 * @param {Plan} plan
 */
function fileStem(plan) {
  const name = (plan.studied ? newPlanName() : plan.name).toLowerCase().replace(" ", "-");
  let code = digest(site.study + layoutCsv(plan));
  const isTheStudys = () => [location.pathname, site.plans[0].name].some((own) => own.includes(`${name}-${code}`));
  while (isTheStudys()) code = digest(code);
  return `${name}-${code}`;
}

function unsavedPlans() {
  return state.plans.filter((plan) => !plan.studied && plan.turbines.length && !downloaded.has(fileStem(plan)));
}

/** @param {Plan} plan */
function layoutCsv({ turbines }) {
  /** @param {string} text */
  const cell = (text) => (/[^\w./-]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);
  const rows = turbines.map(({ cell: name, x, y, hub, type }) => {
    const { cell: curve, statedRotorM } = site.types[type];
    return [cell(name), x, y, hub, cell(curve), statedRotorM ?? ""];
  });
  const header = ["name", "x_m", "y_m", "hub_height_m", "turbine", "rotor_diameter_m"];
  const width = header.length - Number(rows.every((row) => row.at(-1) === ""));
  const text = [header, ...rows].map((row) => `${row.slice(0, width).join(",")}\r\n`).join("");
  // Excel reads UTF-8 only after a byte-order mark.
  return /[^\0-\x7f]/.test(text) ? `\ufeff${text}` : text;
}

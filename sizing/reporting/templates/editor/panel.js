// Show the state: the totals, the chosen turbine, the faults and the tables.

const MOST_FAULTS = 4;
const startMwh = totals(site.plans[0]).mwh;
const FIELD_KEYS = /** @type {const} */ (["type", "hub", "x", "y"]);
const fields = {
  type: part("[name=type]", HTMLSelectElement),
  hub: part("[name=hub]", HTMLSelectElement),
  x: part("[name=x]", HTMLInputElement),
  y: part("[name=y]", HTMLInputElement),
};
/** @param {string} name */
const button = (name) => part(`button[name=${name}]`, HTMLButtonElement);

/** @type {WeakMap<Plan, Check[]>} */
const checked = new WeakMap();

/** @param {Plan} plan */
function checksOf(plan) {
  const checks = checked.get(plan) ?? plan.turbines.map((turbine) => check(turbine, plan.turbines));
  checked.set(plan, checks);
  return checks;
}

/** @param {number} mwh */
function againstStart(mwh) {
  const percent = Math.round(1000 * (mwh / startMwh - 1)) / 10 + 0;
  return (percent > 0 && percent < Infinity ? "+" : "") + figure(percent, "%", 1);
}

/** @param {string} text */
const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);

function show() {
  const plan = currentPlan();
  const turbine = chosenTurbine();
  paint(turbine ?? plan.turbines[0] ?? site.plans[0].turbines[0]);
  drawTurbines(plan.turbines, checksOf(plan));
  showTotal(plan);
  showChosen(turbine);
  showFaults(plan);
  showTables(plan);
  button("undo").disabled = !past.length;
  button("redo").disabled = !future.length;
  button("further").disabled = view.side >= widest;
  button("delete").disabled = plan.studied;
  button("download").disabled = !plan.turbines.length || lacking(plan).length > 0;
  button("add").disabled = site.types.every((type) => type.learned);
  showSaving(plan);
}

/** @param {Plan} plan */
function showSaving(plan) {
  const stem = fileStem(plan);
  write(part(".file-name", HTMLElement), `${stem}.csv`);
  document.querySelectorAll("#layout-editor code").forEach((code, at) => write(code, site.commands[at].parts.join(stem)));
  const unsaved = unsavedPlans().map(({ name }) => name).join(", ");
  write(part(".unsaved", HTMLElement), unsaved && `Not downloaded yet: ${unsaved}.`);
}

/** @param {Plan} plan */
function showTotal(plan) {
  const { mwh, factor, outside } = totals(plan);
  const total = part(".total", HTMLElement);
  set(total, { "data-total-mwh": mwh });
  for (const own of [total, part(".expected", HTMLElement)]) write(own, figure(mwh, "MWh"));
  write(part(".plan-name", HTMLElement), plan.name);
  const against = startMwh > 0 ? `${againstStart(mwh)} against the start, before wakes` : "The starting plan yields nothing";
  const change = plan === site.plans[0] ? "The starting plan" : against;
  const leftOut = `Leaves out ${outside} with no figure`;
  write(part(".change", HTMLElement), change);
  write(part(".factor", HTMLElement), outside ? leftOut : `Capacity factor ${figure(100 * factor, "%", 1)}`);
}

/** @param {Turbine} turbine */
function yields({ mwh, type }) {
  return [figure(mwh, "MWh"), figure((100 * mwh) / site.types[type].fullMwh, "%", 1)];
}

/** @param {Turbine | undefined} turbine */
function showChosen(turbine) {
  part("fieldset", HTMLFieldSetElement).disabled = !turbine || turbine.standing;
  write(part(".chosen-name", HTMLElement), turbine?.name ?? "No turbine chosen");
  const [energy, factor] = turbine ? yields(turbine) : [];
  const figures = energy === "-" ? "No figure" : `${energy}, capacity factor ${factor}`;
  write(part(".chosen-yield", HTMLElement), turbine ? figures : "Choose one on the map.");
  for (const key of FIELD_KEYS) {
    fields[key].value = String(turbine?.[key] ?? "");
    fields[key].setCustomValidity("");
  }
}

/**
 * Whether its only fault is to be the other half of a pair.
 * @param {Check & {name: string}} own @param {Check & {name: string}} told
 */
function repeats(own, told) {
  const isPair = own.nearest === told.name && told.nearest === own.name;
  return isPair && own.faults.length === 1 && own.spacing < site.leastSpacing;
}

/** @param {Plan} plan */
function showFaults(plan) {
  const checks = checksOf(plan);
  const faults = plan.turbines
    .map(({ name }, at) => ({ name, ...checks[at] }))
    .filter(({ faults }) => faults.length)
    .sort((a, b) => Number(b.name === state.chosen) - Number(a.name === state.chosen))
    .filter((own, at, all) => !all.slice(0, at).some((told) => repeats(own, told)))
    .map(({ name, faults }) => `${name} is ${faults.join(" and ")}.`);
  for (const { name } of lacking(plan).slice(0, 1)) {
    faults.unshift(`No download: the config uses the record of ${name} where the starting plan has it.`);
  }
  const lines = faults.slice(0, MOST_FAULTS);
  if (faults.length > MOST_FAULTS) lines.push(`And ${faults.length - MOST_FAULTS} more.`);
  if (!faults.length) lines.push("No spacing or exclusion fault.");
  if (chosenTurbine()?.standing) lines.push(`${state.chosen} stays as it is: the study uses its record.`);
  const list = part(".faults", HTMLElement);
  list.classList.toggle("bad", faults.length > 0);
  children(list, lines.length, () => append(list, "li")).forEach((item, at) => write(item, lines[at]));
}

/** @param {Plan} plan */
function showTables(plan) {
  const plans = state.plans.map((own) => {
    const { mwh, factor } = totals(own);
    const faulty = checksOf(own).filter(({ faults }) => faults.length).length;
    const change = own === site.plans[0] ? "Start" : againstStart(mwh);
    const figures = [figure(mwh, "MWh"), figure(100 * factor, "%", 1), change];
    const verdict = faulty ? `${faulty} with faults` : lacking(own).length ? "For comparison only" : "Clear";
    return [own.name, String(own.turbines.length), ...figures, verdict];
  });
  fillTable(".plans", plans, state.current);
  const turbines = plan.turbines.map((turbine, at) => {
    const { spacing, faults } = checksOf(plan)[at];
    const figures = [`${turbine.hub}\u00a0m`, ...yields(turbine), figure(spacing, "D", 2)];
    return [turbine.name, site.types[turbine.type].label, ...figures, capital(faults.join(", ")) || "Clear"];
  });
  fillTable(".turbines", turbines, plan.turbines.findIndex(({ name }) => name === state.chosen));
}

/** The first cell is a button that chooses its row. @param {string} table @param {string[][]} rows @param {number} chosen */
function fillTable(table, rows, chosen) {
  const body = part(`${table} tbody`, HTMLElement);
  const add = () => {
    const [, ...headings] = part(`${table} thead tr`, HTMLElement).children;
    const row = append(body, "tr");
    append(append(row, "th", { scope: "row" }), "button", { type: "button", value: body.children.length - 1 });
    for (const { className, textContent } of headings) {
      append(row, "td", { class: className, "data-label": textContent ?? "" });
    }
  };
  children(body, rows.length, add).forEach((row, at) => {
    const [first, ...rest] = row.children;
    [first.children[0], ...rest].forEach((cell, column) => write(cell, rows[at][column]));
    set(first.children[0], { "aria-pressed": at === chosen });
    row.classList.toggle("faulty", rows[at].at(-1) !== "Clear");
  });
}

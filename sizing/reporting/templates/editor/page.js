// Finding, making and filling the editor's elements. Names are only ever set as text.

/** @template {Element} T @param {string} selector @param {new () => T} kind @returns {T} */
function part(selector, kind) {
  const found = document.querySelector(`#layout-editor ${selector}`.trim());
  if (!(found instanceof kind)) throw new Error(`The editor has no ${selector}`);
  return found;
}

/** @param {Element} parent @param {string} tag @param {Record<string, string | number>} [given] */
function append(parent, tag, given = {}) {
  const element = document.createElementNS(parent.namespaceURI, tag);
  for (const [name, value] of Object.entries(given)) element.setAttribute(name, String(value));
  return /** @type {HTMLElement} */ (parent.appendChild(element));
}

/** Only what changes is laid out again, which keeps a drag smooth. @param {Element} element @param {string} text */
function write(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/** @param {Element} element @param {Record<string, string | number | boolean>} attributes */
function set(element, attributes) {
  for (const [name, value] of Object.entries(attributes)) {
    if (element.getAttribute(name) !== String(value)) element.setAttribute(name, String(value));
  }
}

/** Exactly this many children. @param {Element} parent @param {number} count @param {() => void} add */
function children(parent, count, add) {
  while (parent.children.length > count) parent.lastElementChild?.remove();
  while (parent.children.length < count) add();
  return /** @type {HTMLElement[]} */ ([...parent.children]);
}

const formats = [0, 1, 2, 3].map(
  (digits) => new Intl.NumberFormat("en", { minimumFractionDigits: digits, maximumFractionDigits: digits }),
);

/** @param {number} value @param {string} unit @param {number} [decimals] Four digits by default. */
function figure(value, unit, decimals = 3 - Math.floor(Math.log10(Math.abs(value) || 1000))) {
  if (!Number.isFinite(value)) return "-";
  return `${formats[clamp(decimals, 0, 3)].format(value)}\u00a0${unit}`.trim();
}

/** @param {number} value @param {number} least @param {number} most */
function clamp(value, least, most) {
  return Math.min(Math.max(value, least), most);
}

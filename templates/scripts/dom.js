// Small helpers for the page. Text only ever goes in as text.

/**
 * @template {Element} T
 * @param {string} selector
 * @param {new () => T} type
 * @param {ParentNode} [within]
 * @returns {T}
 */
export function find(selector, type, within = document) {
  const found = within.querySelector(selector);
  if (!(found instanceof type)) throw new Error(`the page has no ${selector}`);
  return found;
}

/**
 * @param {string} tag
 * @param {(Node | string)[]} children
 * @param {{className?: string, colour?: string}} [options]
 */
export function element(tag, children, { className, colour } = {}) {
  const made = document.createElement(tag);
  made.append(...children);
  if (className) made.className = className;
  if (colour) made.style.setProperty("--colour", colour);
  return made;
}

/**
 * What was chosen stays so, if it is still there.
 * @param {HTMLSelectElement} select
 * @param {string[]} labels
 */
export function setOptions(select, labels) {
  const { value, options } = select;
  if (labels.length === options.length && labels.every((label, index) => label === options[index].value)) return;
  select.replaceChildren(...labels.map((label) => new Option(label, label, false, label === value)));
}

/** @typedef {{steps: {colour: string, label: string}[], unit?: string}} Legend Without a unit, the steps are in no order. */

/** @param {Legend} legend */
export function legendElement({ steps, unit }) {
  const items = steps.map(({ colour, label }) => element("li", [label], { colour }));
  if (unit === undefined) return element("ul", items, { className: "swatches" });
  return element("div", [element("ol", items), element("span", [unit])], { className: "legend" });
}

/**
 * A time such as 1:05.3, or 1:02:05 from an hour on. In a run that starts at a time of day, such as 08:01:05.
 * @param {number} seconds
 * @param {number | null} starts Seconds since midnight.
 */
export function clockText(seconds, starts) {
  const tenths = Math.round(seconds * 10);
  const two = (/** @type {number} */ value) => String(Math.floor(value) % 60).padStart(2, "0");
  if (starts !== null) {
    const time = starts + tenths / 10;
    return `${two((time / 3600) % 24)}:${two(time / 60)}:${two(time)}`;
  }
  return tenths < 36000
    ? `${Math.floor(tenths / 600)}:${two(tenths / 10)}.${tenths % 10}`
    : `${Math.floor(tenths / 36000)}:${two(tenths / 600)}:${two(tenths / 10)}`;
}

// Describes a piece of page with h(), and brings the real one into line with render().
//
// Elements are changed in place, so focus, scroll position, typed text and a finger
// already on a button all outlive an update. Strings only ever become text nodes
// or attribute values: no markup is parsed.

/**
 * Attributes, of which null, undefined and false are left out. Four forms are special:
 * `key` names an item in a list, `vars` sets CSS custom properties, `holds` is an
 * element made elsewhere to put inside, and `onclick` and its like take a function.
 * @typedef {Record<string, unknown>} Props
 * @typedef {{selector: string, props: Props, children: Child[]}} Part
 * @typedef {Part | string | number | boolean | null | undefined | ChildList} Child
 * @typedef {Array<Child>} ChildList
 */

const SVG = 'http://www.w3.org/2000/svg';

/** @type {WeakMap<Node, Map<string, ChildNode>>} */
const childrenOf = new WeakMap();
/** @type {WeakMap<Node, Props>} */
const propsOf = new WeakMap();

/**
 * @param {string} selector a tag name and any classes, such as `button.key.wide`
 * @param {Props | null} [props]
 * @param {...Child} children
 * @returns {Part}
 */
export function h(selector, props, ...children) {
  return { selector, props: props ?? {}, children };
}

/**
 * Makes the parent's children match. Nodes put there by other means are left alone.
 * @param {Element} parent
 * @param {...Child} children
 */
export function render(parent, ...children) {
  const wanted = flatten(children, '', new Map());
  const nodes = childrenOf.get(parent) ?? new Map();
  childrenOf.set(parent, nodes);
  for (const [key, node] of nodes) {
    if (!wanted.has(key)) {
      node.remove();
      nodes.delete(key);
    }
  }
  let next = parent.firstChild;
  for (const [key, child] of wanted) {
    const node = nodes.get(key) ?? create(parent, child);
    nodes.set(key, node);
    if (typeof child !== 'string') {
      update(node, child.props);
      render(node, ...child.children);
    } else if (node.nodeValue !== child) {
      node.nodeValue = child;
    }
    if (node === next) next = node.nextSibling;
    else parent.insertBefore(node, next);
  }
}

/**
 * Appends a new element for a component to render into.
 * @param {Element} parent
 * @param {string} selector
 * @param {Props} [props]
 */
export function mount(parent, selector, props = {}) {
  const element = /** @type {HTMLElement} */ (create(parent, h(selector)));
  update(element, props);
  return parent.appendChild(element);
}

/**
 * Gives each child an identity: its key, or else its place, which an absent sibling does not shift.
 * @param {Child[]} children
 * @param {string} path
 * @param {Map<string, Part | string>} into
 */
function flatten(children, path, into) {
  children.forEach((child, place) => {
    if (Array.isArray(child)) flatten(child, `${path}${place}/`, into);
    else if (typeof child === 'string' || typeof child === 'number') into.set(`${path}${place}`, String(child));
    else if (child && child !== true) into.set(`${path}${child.props.key ?? place} ${child.selector}`, child);
  });
  return into;
}

/**
 * @param {Element} parent
 * @param {Part | string} child
 */
function create(parent, child) {
  if (typeof child === 'string') return document.createTextNode('');
  const [tag, ...classes] = child.selector.split('.');
  const drawn = tag === 'svg' || parent.namespaceURI === SVG;
  const element = drawn ? document.createElementNS(SVG, tag) : document.createElement(tag);
  if (classes.length > 0) element.classList.add(...classes);
  return element;
}

/**
 * @param {HTMLElement} element
 * @param {Props} props
 */
function update(element, props) {
  const before = propsOf.get(element) ?? {};
  propsOf.set(element, props);
  for (const name in before) if (!(name in props)) set(element, name, null);
  for (const name in props) if (props[name] !== before[name]) set(element, name, props[name]);
}

/**
 * @param {HTMLElement} element
 * @param {string} name
 * @param {unknown} value
 */
function set(element, name, value) {
  if (name === 'key') return;
  if (name === 'vars') {
    for (const [property, setting] of Object.entries(value ?? {})) element.style.setProperty(property, setting);
  } else if (name === 'holds') {
    element.replaceChildren(/** @type {Element} */ (value));
  } else if (name.startsWith('on')) {
    Reflect.set(element, name, value || null);
  } else if (value === null || value === undefined || value === false) {
    element.removeAttribute(name);
  } else {
    element.setAttribute(name, value === true ? '' : String(value));
  }
}

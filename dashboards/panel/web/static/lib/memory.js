// What a browser keeps between visits. Where storage is turned off, a choice lasts until the page is loaded again.

/**
 * @param {string} name
 * @param {'localStorage' | 'sessionStorage'} [store] the second is for one tab
 */
export function recall(name, store = 'localStorage') {
  try {
    return window[store].getItem(`nh3guard.${name}`);
  } catch {
    return null;
  }
}

/**
 * @param {string} name
 * @param {string} value
 * @param {'localStorage' | 'sessionStorage'} [store]
 */
export function remember(name, value, store = 'localStorage') {
  try {
    window[store].setItem(`nh3guard.${name}`, value);
  } catch {
    // See above.
  }
}

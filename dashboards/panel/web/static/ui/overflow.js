// A touch screen hides its scroll bars, so a list says in words how much of it is out of sight.
import { t } from '../lib/language.js';
import { watch } from '../lib/live.js';

/**
 * Keeps a count of the rows below a scrolling list's edge in its `data-more`, which the style sheet shows.
 * Call it after the watcher that draws the rows.
 * @param {HTMLElement} list
 * @param {string} rows a selector
 */
export function countHiddenRows(list, rows) {
  const recount = () => {
    const edge = list.getBoundingClientRect().bottom;
    const hidden = [...list.querySelectorAll(rows)].filter((row) => row.getBoundingClientRect().bottom > edge + 1).length;
    if (hidden === 0) delete list.dataset.more;
    else list.dataset.more = t('more_below', { n: hidden });
  };
  list.addEventListener('scroll', recount, { passive: true });
  new ResizeObserver(recount).observe(list);
  watch(recount);
}

// The choice of language, which applies at the touch.
import { h } from '../lib/dom.js';
import { icon } from '../lib/icons.js';
import { available, choose, language, languages, messageProblems, t } from '../lib/language.js';
import { redraw } from '../lib/live.js';
import { inEach } from '../lib/wording.js';
import { lines } from './banner.js';
import { refusalList, tell } from './dialog.js';
import { option, valuesOf } from './fields.js';

/** @param {string} tag */
const nameOf = (tag) => t('language.name', {}, tag);

/** @param {boolean} two whether this display can show a second language */
export function languageButton(two) {
  return h('button.tool.language', { type: 'button', onclick: () => pick(two), 'aria-label': `Language: ${language()}` }, icon('language'));
}

/** @param {boolean} two */
function pick(two) {
  /** @param {Event} event */
  const onchange = (event) => {
    const { first, second = languages()[1] } = valuesOf(event);
    choose([first, second].filter(Boolean));
    redraw();
  };
  return tell(() => inEach([language(), 'en'], (tag) => t('language.title', {}, tag)).map(({ text }) => text).join(' / '), () => [
    h('form.stack', { onchange },
      h('div.choices.languages', null, available.map((tag) => h('label', { lang: tag },
        h('input', { type: 'radio', name: 'first', value: tag, checked: tag === language() }), nameOf(tag)))),
      two && h('label.field', null, t('language.second'), h('select', { name: 'second' },
        option('', t('none')), available.map((tag) => option(tag, nameOf(tag), tag === languages()[1]))))),
    h('p', null, lines(inEach([language(), 'en'], (tag) => t('language.notice', {}, tag)))),
    refusalList(messageProblems),
  ]);
}

// Run from the repository's root, so the patterns start there.
import js from '@eslint/js';
import globals from 'globals';

const pages = 'dashboards/panel/web/static/**';

export default [
  { ignores: ['**/vendor/', 'dist/'] },
  js.configs.recommended,
  { rules: { eqeqeq: 'error', 'no-var': 'error', 'prefer-const': 'error', 'no-eval': 'error', 'no-implied-eval': 'error' } },
  { ignores: [pages], languageOptions: { globals: globals.node } },
  // The browser tests hand functions to the page.
  { files: ['dashboards/panel/web/**'], languageOptions: { globals: globals.browser } },
  {
    files: [pages],
    rules: {
      'no-restricted-properties': ['error', ...['innerHTML', 'outerHTML', 'insertAdjacentHTML', 'setHTMLUnsafe', 'srcdoc'].map((property) => (
        { property, message: 'Names and reasons are users\' text. Build the page with lib/dom.js.' }
      ))],
    },
  },
];

import js from '@eslint/js';
import globals from 'globals';

export default [
  js.configs.recommended,
  { rules: { eqeqeq: 'error', 'no-var': 'error', 'prefer-const': 'error' } },
  { files: ['static/**/*.js'], languageOptions: { globals: globals.browser } },
  // Tests hand some of their functions to the browser.
  { files: ['e2e/**/*.js'], languageOptions: { globals: { ...globals.nodeBuiltin, ...globals.browser } } },
];

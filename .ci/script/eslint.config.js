import js from "@eslint/js";

export default [
  js.configs.recommended,
  // tsc knows the browser's globals, and reports any name that is not defined.
  { languageOptions: { sourceType: "script" }, rules: { "no-undef": "off" } },
];

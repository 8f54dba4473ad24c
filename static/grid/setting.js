// What the page came with: the project's columns and scales, the member's rights, and the first rows.

export const setting = JSON.parse(document.getElementById("worksheet-start").textContent);

export const part = (name) => document.getElementById(`sheet-${name}`);

/** Put named values into a translated text. */
export const say = (text, values) => interpolate(text, values, true);

export const counted = (count) => ({ count: count.toLocaleString(document.documentElement.lang) });

// Putting values into translated texts.

/** Put named values into a translated text. */
export const say = (text, values) => interpolate(text, values, true);

export const counted = (count) => ({ count: count.toLocaleString(document.documentElement.lang) });

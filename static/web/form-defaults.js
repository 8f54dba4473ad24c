// @ts-check

/**
 * What a script has filled a form with is not the user's work, so leaving it untouched asks nothing.
 * @param {HTMLFormElement} form
 */
export function startFromShown(form) {
  for (const field of form.elements) {
    if (field instanceof HTMLSelectElement) {
      const chosen = [...field.selectedOptions];
      for (const option of field.options) option.defaultSelected = chosen.includes(option);
    } else if (field instanceof HTMLInputElement && ["checkbox", "radio"].includes(field.type)) field.defaultChecked = field.checked;
    else if (field instanceof HTMLInputElement || field instanceof HTMLTextAreaElement) field.defaultValue = field.value;
  }
}

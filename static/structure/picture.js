// @ts-check
// Moving through the picture of a failure, and linking and unlinking in it. The picture can be replaced at any time.

/** @type {Record<string, [number, number]>} */
const DIRECTIONS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
/** @type {Record<string, string>} */
const SIDES = { c: "cause", e: "effect" };

/** @param {string} selector */
const inPicture = (selector) => /** @type {SVGAElement[]} */ ([...document.querySelectorAll(`.net-picture ${selector}`)]);

/** @param {Element} box */
function middleOf(box) {
  const { top, height } = box.getBoundingClientRect();
  return top + height / 2;
}

/**
 * The nearest box on the next level, or the next on this one.
 * @param {SVGAElement} box
 * @param {[number, number]} direction
 */
function neighbour(box, [across, down]) {
  const away = (/** @type {Element} */ other) => middleOf(other) - middleOf(box);
  const level = inPicture(`a[data-level="${Number(box.dataset.level) + across}"]`);
  const ahead = level.filter((other) => across || away(other) * down > 0);
  return ahead.sort((one, other) => Math.abs(away(one)) - Math.abs(away(other)))[0];
}

/** @param {SVGAElement} box */
function unlink(box) {
  const form = document.querySelector("form#unlink");
  const level = Number(box.dataset.level);
  if (!(form instanceof HTMLFormElement && box.dataset.failure) || Math.abs(level) !== 1) return;
  const ends = level > 0 ? [box.dataset.failure, form.dataset.failure] : [form.dataset.failure, box.dataset.failure];
  for (const [index, name] of ["cause", "effect"].entries()) form.querySelector(`[name=${name}]`)?.setAttribute("value", ends[index] ?? "");
  const question = gettext("Unlink “%(name)s”? Its rows stay, and keep their text.");
  form.dataset.confirm = question.replace("%(name)s", () => box.dataset.name ?? "");
  form.requestSubmit();
}

document.addEventListener("keydown", (event) => {
  const box = event.target instanceof SVGElement && event.target.closest(".net-picture a");
  if (!(box instanceof SVGAElement) || event.altKey || event.ctrlKey || event.metaKey) return;
  const [direction, side] = [DIRECTIONS[event.key], SIDES[event.key.toLowerCase()]];
  if (direction) neighbour(box, direction)?.focus();
  else if (side) for (const adder of inPicture(`a[data-side="${side}"]`)) location.assign(adder.href.baseVal);
  else if (event.key === "Delete" || event.key === "Backspace") unlink(box);
  else return;
  event.preventDefault();
});

document.addEventListener("click", ({ target }) => {
  const control = target instanceof SVGElement && target.closest(".unlink");
  if (control) unlink(/** @type {SVGAElement} */ (control.previousElementSibling));
});

/** Whoever arrives from another picture goes on from the middle of this one. */
function start() {
  const [middle] = inPicture("a[aria-current]");
  const frame = middle?.closest(".picture-wrap");
  if (!middle || !frame) return;
  const [own, around] = [middle.getBoundingClientRect(), frame.getBoundingClientRect()];
  frame.scrollLeft += own.left - around.left - (around.width - own.width) / 2;
  if (location.hash === "#picture") middle.focus();
}

// After the browser has dealt with the address's fragment, which takes the focus away.
addEventListener("pageshow", () => requestAnimationFrame(start));

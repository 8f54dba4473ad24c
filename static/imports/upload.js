// Sends a file as soon as it is chosen, or dropped anywhere on the page.
const form = document.querySelector("[data-upload]");
const input = form.elements.file;
const fault = form.querySelector("[data-fault]");

function showSending(sending) {
  form.querySelector("[data-idle]").hidden = sending;
  form.querySelector("[data-sending]").hidden = !sending;
}

function refuse(message) {
  input.value = "";
  fault.textContent = message;
  fault.hidden = false;
}

function send() {
  const limit = Number(form.dataset.limit);
  if (!input.files.length) return;
  if (input.files[0].size > limit) {
    const message = gettext("The file is larger than the limit of %s MB. Split a worksheet in several; zip a JSON file.");
    return refuse(interpolate(message, [limit / 2 ** 20]));
  }
  fault.hidden = true;
  showSending(true);
  form.requestSubmit();
}

const holdsFiles = (event) => event.dataTransfer?.types.includes("Files");

// On a slow network, a file can be chosen before this script arrives.
send();
input.addEventListener("change", send);
document.addEventListener("dragover", (event) => {
  if (!holdsFiles(event)) return;
  event.preventDefault();
  form.classList.add("over");
});
document.addEventListener("dragleave", (event) => event.relatedTarget || form.classList.remove("over"));
document.addEventListener("drop", (event) => {
  if (!holdsFiles(event)) return;
  event.preventDefault();
  form.classList.remove("over");
  if (event.dataTransfer.files.length > 1) return refuse(gettext("Drop one file at a time."));
  input.files = event.dataTransfer.files;
  send();
});
// Going back restores the page as it was left.
addEventListener("pageshow", ({ persisted }) => {
  if (!persisted) return;
  input.value = "";
  showSending(false);
});

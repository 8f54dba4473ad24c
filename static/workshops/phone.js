// A participant's screen.
import { request } from "../web/http.js";
import { toast } from "../web/toasts.js";
import { restoreBallot } from "./ballot.js";
import { sendForms } from "./forms.js";
import { follow, redraw, scene } from "./scene.js";

const turnout = document.getElementById("turnout");
const momentShown = () => document.getElementById("subject").dataset.moment;

function showTurnout({ voted, present }) {
  const voting = document.getElementById("standing").dataset.phase === "voting";
  const wording = voting ? gettext("%(voted)s of %(present)s voted") : gettext("%(present)s here");
  turnout.textContent = interpolate(wording, { voted, present }, true);
}

function markOwnVote() {
  for (const [factor, level] of Object.entries(document.getElementById("result")?.dataset ?? {})) {
    scene.querySelector(`[data-factor="${factor}"] li:nth-child(${level})`)?.classList.add("mine");
  }
}

function settle(news, askedAt) {
  markOwnVote();
  restoreBallot(news, askedAt);
  showTurnout(news);
}

/** A member takes a seat by opening this page. If that fails, their first vote does it. */
function takeSeat() {
  if (scene.querySelector("[data-joins]")) request(`${scene.dataset.api}join/`, { method: "POST" }).catch(() => {});
}

const check = follow((news, askedAt) => {
  if (news.html) {
    const before = momentShown();
    redraw(scene, news.html);
    if (momentShown() !== before) scrollTo(0, 0);
    document.querySelector(".seat-top .who").textContent = document.getElementById("standing").dataset.name;
    takeSeat();
  }
  settle(news, askedAt);
});

sendForms(() => {
  toast(gettext("Your proposal is with the facilitator."));
  check();
});
settle(turnout.dataset);
takeSeat();

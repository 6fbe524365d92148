// A number pad for a gloved finger. A real keyboard works too.

import { el } from "./site.js";

const MOST_DIGITS = 9;

/**
 * Gives the number, or null if it is cancelled. `offer` stands there until a key replaces it.
 * `note` says what a number would mean, and `least` is the smallest that may be confirmed.
 */
export function askNumber({ title, confirm, note, offer = 0, least = 1 }) {
  let number = offer, isOffer = true, answer = null;
  const figure = el("output"), meaning = el("p");
  const okay = el("button.primary", { onclick: () => ((answer = number), dialog.close()) }, confirm);

  function press(key) {
    const kept = isOffer ? "" : String(number || "");
    if (key === "Clear") number = 0;
    else if (key === "⌫") number = Math.floor(number / 10);
    else if (kept.length < MOST_DIGITS) number = Number(kept + key);
    isOffer = false;
    show();
  }

  function show() {
    figure.textContent = number.toLocaleString("en");
    figure.classList.toggle("offer", isOffer);
    meaning.textContent = note(number);
    okay.disabled = number < least;
  }

  function type(event) {
    if (event.key === "Enter") okay.click();
    else if (event.key === "Backspace") press("⌫");
    else if (/^\d$/.test(event.key)) press(event.key);
    else return;
    event.preventDefault();
  }

  const keys = [..."123456789", "Clear", "0", "⌫"].map((key) => el("button", { onclick: () => press(key) }, key));
  const dialog = el("dialog.keypad", { onkeydown: type },
    el("h2", { tabIndex: -1 }, title), figure, meaning, el(".keys", keys),
    el(".ends", el("button", { onclick: () => dialog.close() }, "Cancel"), okay));
  show();
  document.body.append(dialog);
  dialog.showModal();
  return new Promise((done) => (dialog.onclose = () => (dialog.remove(), done(answer))));
}

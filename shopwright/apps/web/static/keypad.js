// A number pad and a list of choices, for a gloved finger. A real keyboard works too.

import { el } from "./site.js";

const MOST_DIGITS = 9;

export const count = (number) => number.toLocaleString("en");

/** Shows a dialog until it closes, and then gives `answer()`. */
function answerOf(dialog, answer) {
  document.body.append(dialog);
  dialog.showModal();
  return new Promise((done) => (dialog.onclose = () => (dialog.remove(), done(answer()))));
}

/** `choices` has a value for each label. Gives the chosen one, or null if it is cancelled. */
export function askChoice(title, choices) {
  let answer = null;
  const button = ([label, value]) => el("button", { onclick: () => ((answer = value), dialog.close()) }, label);
  const dialog = el("dialog.keypad", el("h2", { tabIndex: -1 }, title), el(".choices", Object.entries(choices).map(button)), button(["Cancel", null]));
  return answerOf(dialog, () => answer);
}

/**
 * Gives the number, or null if it is cancelled. `offer` stands there until a key replaces it.
 * `note` says what a number would mean, and `least` is the smallest that may be confirmed.
 * `objection` gives the reason why a number may not be, if there is one.
 */
export function askNumber({ title, confirm, note, objection = () => false, offer = 0, least = 1 }) {
  let number = offer, isOffer = true, answer = null;
  const figure = el("output"), meaning = el("p");
  const okay = el("button.primary", { onclick: () => ((answer = number), dialog.close()) }, confirm);
  const cancel = el("button", { onclick: () => dialog.close() }, "Cancel");

  function press(key) {
    const kept = isOffer ? "" : String(number || "");
    if (key === "Clear") number = 0;
    else if (key === "⌫") number = Math.floor(number / 10);
    else if (kept.length < MOST_DIGITS) number = Number(kept + key);
    isOffer = false;
    show();
  }

  function show() {
    figure.textContent = count(number);
    figure.classList.toggle("offer", isOffer);
    const fault = objection(number);
    Object.assign(meaning, { textContent: fault || note(number), className: fault ? "objection" : "" });
    okay.disabled = number < least || Boolean(fault);
  }

  function type(event) {
    if (event.key === "Enter") (event.target === cancel ? cancel : okay).click();
    else if (event.key === "Backspace") press("⌫");
    else if (/^\d$/.test(event.key)) press(event.key);
    else return;
    event.preventDefault();
  }

  const keys = [..."123456789", "Clear", "0", "⌫"].map((key) => el("button", { tabIndex: -1, onclick: () => press(key) }, key));
  const dialog = el("dialog.keypad", { onkeydown: type },
    el("h2", { tabIndex: -1 }, title), figure, meaning, el(".keys", keys),
    el(".ends", cancel, okay));
  show();
  return answerOf(dialog, () => answer);
}

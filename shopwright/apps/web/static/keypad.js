// A number pad and a list of choices, for a gloved finger. A real keyboard works too.

import { el } from "./site.js";

const MOST_DIGITS = 9, MOST_DECIMALS = 6;

export const count = (number) => number.toLocaleString("en", { maximumFractionDigits: MOST_DECIMALS });
/** Without the rounding error of a sum of fractions. */
export const tidy = (number) => Number(number.toFixed(9));

/** Shows a dialog until it closes, and then gives `answer()`. */
export function answerOf(dialog, answer) {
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
 * `note` says what a number would mean, and with `least: 0` a 0 may be confirmed too.
 * `objection` gives the reason why a number may not be, if there is one. With `fractions` there is a decimal point.
 */
export function askNumber({ title, confirm, note, objection = () => false, offer = 0, least = 1, fractions = false }) {
  let typed = String(offer), number = offer, isOffer = true, answer = null;
  const figure = el("output"), meaning = el("p");
  const okay = el("button.primary", { onclick: () => ((answer = number), dialog.close()) }, confirm);
  const cancel = el("button", { onclick: () => dialog.close() }, "Cancel");

  function press(key) {
    const kept = isOffer ? "0" : typed, [whole, decimals] = kept.split(".");
    if (key === "Clear") typed = "0";
    else if (key === "⌫") typed = typed.slice(0, -1) || "0";
    else if (key === ".") typed = decimals === undefined ? `${kept}.` : kept;
    else if (decimals === undefined ? whole.length < MOST_DIGITS : decimals.length < MOST_DECIMALS) typed = (kept === "0" ? "" : kept) + key;
    number = Number(typed);
    isOffer = false;
    show();
  }

  function show() {
    figure.textContent = typed.replace(/^\d+/, (whole) => count(Number(whole)));
    figure.classList.toggle("offer", isOffer);
    const fault = objection(number);
    Object.assign(meaning, { textContent: fault || note(number), className: fault ? "objection" : "" });
    okay.disabled = (least > 0 && !number) || Boolean(fault);
  }

  function type(event) {
    if (event.key === "Enter") (event.target === cancel ? cancel : okay).click();
    else if (event.key === "Backspace") press("⌫");
    else if (/^\d$/.test(event.key)) press(event.key);
    else if (fractions && /^[.,]$/.test(event.key)) press(".");
    else return;
    event.preventDefault();
  }

  const keys = [..."123456789", fractions ? "." : "Clear", "0", "⌫"].map((key) => el("button", { tabIndex: -1, onclick: () => press(key) }, key));
  const dialog = el("dialog.keypad", { onkeydown: type },
    el("h2", { tabIndex: -1 }, title), figure, meaning, el(".keys", keys),
    el(".ends", cancel, okay));
  show();
  return answerOf(dialog, () => answer);
}

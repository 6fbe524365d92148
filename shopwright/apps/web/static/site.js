// What all pages share: calls to the API, building elements, notices, and following a job.
// Text only ever enters a page as text. An error that nobody catches is shown as a notice.

const NOTICE_MS = 5000, POLL_SECONDS = 0.4;
const WIDE_GAP = 0.2; // As in report/units.py.

export const $ = (selector, within = document) => within.querySelector(selector);
export const isPlanner = document.body.dataset.role === "planner";

const shownError = () => $("#notices .said.bad");

/** A refusal by the server. `status` is 0 where it could not be reached. */
export class Refusal extends Error {
  constructor({ error, message }, status) {
    super(message);
    Object.assign(this, { error, status });
  }
}

const UNREACHABLE = { error: "unreachable", message: "The server does not answer. Check that it is running." };

/** Why a request failed. An answer that is not in the server's own form comes from a proxy. */
async function failureOf(answer) {
  const own = await answer.json().catch(() => null);
  if (own?.error && own.message) return own;
  if ([502, 503].includes(answer.status)) return UNREACHABLE;
  const reason = {
    413: "refused this as too large. Have its limit raised, which in nginx is client_max_body_size",
    504: "gave up waiting, and the work may still go on. Have its limit raised, which in nginx is proxy_read_timeout",
  }[answer.status];
  return { error: "proxy", message: `A proxy before the server ${reason ?? `refused this with status ${answer.status}`}.` };
}

/** Calls `/api/v1` + path. The body of a GET becomes its query; a file or form is sent as it is. */
export async function api(method, path, body) {
  const request = { method }, earlier = shownError();
  if (method === "GET") path += query(body);
  else if (body instanceof Blob || body instanceof FormData) request.body = body;
  else if (body) Object.assign(request, { body: JSON.stringify(body), headers: { "Content-Type": "application/json" } });
  const answer = await fetch(`/api/v1${path}`, request).catch(() => Promise.reject(new Refusal(UNREACHABLE, 0)));
  if (!answer.ok) throw new Refusal(await failureOf(answer), answer.status);
  if (method !== "GET") earlier?.remove();
  return answer.status === 204 ? null : answer.json();
}

/** `?a=1&b=2` of the values that are set. */
export function query(values = {}) {
  const text = String(new URLSearchParams(Object.entries(values).filter(([, value]) => (value ?? "") !== "")));
  return text && `?${text}`;
}

/** A handler that ignores calls while it is at work, so that a double click acts once. Its success clears an earlier error. */
export function singly(work) {
  let busy = false;
  return async (...given) => {
    if (busy) return;
    const earlier = shownError();
    busy = true;
    try {
      await work(...given);
    } finally {
      busy = false;
    }
    earlier?.remove();
  };
}

/** `el("button.primary", { onclick }, "Save")`. The properties may be left out, and lists are flattened. */
export function el(name, ...children) {
  const [tag, ...classes] = name.split(".");
  const element = document.createElement(tag || "div");
  if (children[0]?.constructor === Object) Object.assign(element, children.shift());
  if (element.onclick) element.onclick = singly(element.onclick);
  element.classList.add(...classes.filter(Boolean));
  return fill(element, children);
}

/** Replaces an element's children, leaving out null, undefined and false. */
export function fill(element, ...children) {
  element.replaceChildren(...children.flat(Infinity).filter((child) => (child ?? false) !== false));
  return element;
}

/** Rows are lists of cells. A heading that ends in `#` is of figures, which stand to the right. */
export function table(headings, rows) {
  const kinds = headings.map((heading) => (heading.endsWith("#") ? ".figure" : ""));
  return el("table",
    el("thead", el("tr", headings.map((heading, place) => el(`th${kinds[place]}`, heading.replace(/#$/, ""))))),
    el("tbody", rows.map((row) => el("tr", row.map((cell, place) => el(`td${kinds[place]}`, cell))))));
}

/** `tone` is good, warn or bad. Bad news stays until it is closed, or the next step succeeds. */
export function notify(text, tone = "good") {
  const close = el("button.quiet", { ariaLabel: "Close", onclick: () => notice.remove() }, "×");
  const notice = el(`.notice.said.${tone}`, { role: tone === "bad" ? "alert" : "status" }, el("span", text), close);
  $("#notices .said")?.remove();
  $("#notices").append(notice);
  if (tone !== "bad") setTimeout(() => notice.remove(), NOTICE_MS);
}

/** Shows a job's progress with a stop button, and gives its result. Throws if it fails or is stopped. */
export async function follow(job, title = job.kind) {
  const news = el("small");
  const stop = el("button.planner", { onclick: () => ((stop.disabled = true), api("POST", `/jobs/${job.id}/stop`)) }, "Stop");
  const notice = el(".notice.job", { role: "status" }, el("i.spinner"), el("span", el("strong", title), news), stop);
  const figure = (name, number) => number !== null && `${name} ${number.toLocaleString("en", { maximumFractionDigits: 1 })}`;
  const boundOf = ({ objective, bound }) => {
    if (bound === 0 && objective) return "no useful bound";
    const wide = bound && objective && Math.abs(1 - bound / objective) >= WIDE_GAP;
    return wide ? `${figure("bound", bound)}, which may be weak` : figure("bound", bound);
  };
  $("#notices .said")?.remove();
  $("#notices").append(notice);
  try {
    while (job.state === "waiting" || job.state === "running") {
      const parts = [`${Math.round(job.seconds)} s`, job.note, figure("best", job.objective), boundOf(job)];
      news.textContent = parts.filter(Boolean).join(" · ");
      job = await api("GET", `/jobs/${job.id}`, { wait: POLL_SECONDS });
    }
  } finally {
    notice.remove();
  }
  if (job.state === "done") return job.result;
  throw new Refusal(job.failure ?? { error: "stopped", message: "Stopped before there was a result." });
}

// A page that Back brings out of the browser's memory may be one that its user has signed out of.
addEventListener("pageshow", ({ persisted }) => persisted && location.reload());

addEventListener("unhandledrejection", (event) => {
  notify(event.reason.message, event.reason.error === "stopped" ? "warn" : "bad");
  if (event.reason instanceof Refusal) event.preventDefault();
});

// The choice of plan on a page that the server draws. Its links keep to the plan that is shown.

import { link, offerPlans } from "./plan.js";
import { $, el } from "./site.js";

$(".heading h1").after(el("select", { id: "which", ariaLabel: "Plan" }));
offerPlans(() => location.reload());

$("main").addEventListener("click", (event) => {
  const { find } = event.target.dataset;
  if (!find) return;
  event.stopPropagation();
  location = link("/", { find });
});

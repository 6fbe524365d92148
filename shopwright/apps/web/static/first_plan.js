// A plant without a plan: makes the first one, or follows the job that is making it.

import { jobsUnderWay, planNow } from "./plan.js";
import { $, follow } from "./site.js";

const button = $("#plan-now");

async function awaitPlan(planning) {
  button.disabled = true;
  await planning.finally(() => (button.disabled = false));
  location.reload();
}

button.onclick = () => awaitPlan(planNow());
jobsUnderWay().then((jobs) => {
  const job = jobs.find(({ kind }) => kind === "plan");
  return job && !button.disabled && awaitPlan(follow(job, "Planning"));
});

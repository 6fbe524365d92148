import { planNow } from "./plan.js";
import { $ } from "./site.js";

$("#plan-now").onclick = async ({ target }) => {
  target.disabled = true;
  await planNow().finally(() => (target.disabled = false));
  location.reload();
};

import { $, api } from "./site.js";

$("form").onsubmit = async (event) => {
  event.preventDefault();
  const { role } = await api("POST", "/session", { token: $("[name=token]").value });
  const wanted = new URL(new URLSearchParams(location.search).get("next") ?? "/", location);
  const elsewhere = wanted.origin !== location.origin || wanted.pathname === "/";
  location = elsewhere ? (role === "operator" ? "/terminal" : "/") : wanted;
};

$("#sign-out")?.addEventListener("click", async () => {
  await api("DELETE", "/session");
  location.reload();
});

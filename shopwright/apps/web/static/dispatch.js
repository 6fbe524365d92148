import { $ } from "./site.js";

$(".heading button").onclick = () => print();
for (const select of document.querySelectorAll(".heading select")) {
  select.onchange = () => {
    const address = new URL(location);
    for (const key of ["machine", "operator"]) address.searchParams.delete(key);
    address.searchParams.set(select.ariaLabel.toLowerCase(), select.value);
    location = address;
  };
}

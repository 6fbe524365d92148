import { $ } from "./site.js";

$(".heading button").onclick = () => print();
$(".heading select").onchange = ({ target }) => {
  const address = new URL(location);
  address.searchParams.set("machine", target.value);
  location = address;
};

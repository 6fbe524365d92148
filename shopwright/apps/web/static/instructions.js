import { $ } from "./site.js";

$("#back").onclick = () => history.back();
$("#print").onclick = () => print();

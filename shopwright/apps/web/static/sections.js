// A choice loads the page for it, and a name in a table leads to the board.

document.querySelector(".heading select")?.addEventListener("change", ({ target }) => target.form.submit());
document.addEventListener("click", ({ target: { dataset: { find } } }) => {
  if (find) location = `/?${new URLSearchParams({ find })}`;
});

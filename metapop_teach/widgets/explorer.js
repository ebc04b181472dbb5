(() => {
  const root = document.currentScript.parentElement;
  const { stops, frames } = JSON.parse(root.querySelector('[type="application/json"]').textContent);
  const inputs = [...root.querySelectorAll("input")];
  root.addEventListener("input", () => {
    let index = 0;
    inputs.forEach((input, k) => {
      const text = stops[k][input.valueAsNumber];
      input.setAttribute("aria-valuetext", text);
      input.nextElementSibling.textContent = text;
      index = index * stops[k].length + input.valueAsNumber;
    });
    const [picture, note] = frames[index];
    if (picture) root.querySelector("img").src = picture;
    root.classList.toggle("invalid", !picture);
    root.querySelector("p").textContent = note;
  });
  // The book's theme turns the page on an arrow key.
  root.addEventListener("keydown", (event) => {
    if (event.key.startsWith("Arrow")) event.stopPropagation();
  });
})();

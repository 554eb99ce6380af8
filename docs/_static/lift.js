// Show the frame for the chosen δ and N. tools/site_slider.py draws the frames and writes the controls.
for (const picture of document.querySelectorAll(".lift")) {
  const image = picture.querySelector("img");
  const sliders = [...picture.querySelectorAll("input")];

  const show = () => {
    const values = sliders.map((slider) => {
      // The slider holds an index, so a screen reader has to be told the value.
      const value = JSON.parse(slider.dataset.options)[slider.value];
      slider.setAttribute("aria-valuetext", value);
      slider.nextElementSibling.value = value;
      return value;
    });
    image.src = new URL(`${values.join("_")}.png`, image.src);
  };

  for (const slider of sliders) {
    slider.disabled = false;
    slider.addEventListener("input", show);
  }
  show();
}

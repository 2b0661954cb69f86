// <rpb-explorer>: a Figure, and a slider through frames that export.py computed in advance.

class Player extends HTMLElement {
  connectedCallback() {
    if (document.readyState === "loading") {
      document.addEventListener("DOMContentLoaded", () => this.start(), { once: true });
    } else {
      this.start();
    }
  }

  start() {
    if (this.figure) return;
    const { name, start, fixed, frames, parts } = JSON.parse(this.firstElementChild.textContent);
    this.querySelector("p")?.remove();
    const bar = element("div", "rpb-bar", this);
    const play = element("button", "rpb-play", bar);
    const slider = element("input", "rpb-range", bar);
    const setting = element("span", "rpb-setting", bar);
    element("span", "rpb-fixed", bar).innerHTML = fixed;
    Object.assign(slider, { type: "range", min: 0, max: frames.length - 1, value: start });
    slider.setAttribute("aria-label", name);
    play.type = "button";
    this.figure = new Figure(this);

    const show = () => {
      const picture = {};
      for (const [key, at] of Object.entries(frames[slider.value])) {
        picture[key] = Array.isArray(at) ? at.map((i) => parts[i]) : parts[at];
      }
      setting.innerHTML = picture.setting;
      slider.setAttribute("aria-valuetext", picture.spoken);
      this.figure.show(JSON.stringify(picture));
    };
    let timer;
    const setPlaying = (playing) => {
      clearInterval(timer);
      timer = playing ? setInterval(advance, Math.max(200, Math.min(700, 9000 / frames.length))) : 0;
      play.classList.toggle("rpb-playing", playing);
      play.setAttribute("aria-label", playing ? "Pause" : "Play");
    };
    const advance = () => {
      slider.value = slider.value === slider.max ? 0 : Number(slider.value) + 1;
      show();
      if (slider.value === slider.max || !this.offsetParent) setPlaying(false);
    };
    slider.addEventListener("input", () => (setPlaying(false), show()));
    play.addEventListener("click", () => (setPlaying(!timer), timer && advance()));
    // The keys that work these controls must not also turn the slide or the page.
    bar.addEventListener("keydown", (event) => {
      const keys = event.target === slider ? /^(Arrow|Home|End)/ : /^( |Enter)$/;
      if (keys.test(event.key)) event.stopPropagation();
    });
    setPlaying(false);

    // The figure has its size at once, so that a slide can be measured. It is drawn when first seen.
    const { height } = parts[frames[start].layout];
    this.figure.stage.style.aspectRatio = `${THEME.width} / ${height}`;
    this.figure.stage.setAttribute("aria-label", parts[frames[start].alt]);
    this.figure.caption.innerHTML = parts[frames[start].caption];
    setting.innerHTML = parts[frames[start].setting];
    const sight = new IntersectionObserver(
      (entries) => entries.some((entry) => entry.isIntersecting) && (sight.disconnect(), show()),
      { rootMargin: "600px" },
    );
    sight.observe(this);
    addEventListener("beforeprint", show);
  }
}

if (!customElements.get("rpb-explorer")) customElements.define("rpb-explorer", Player);

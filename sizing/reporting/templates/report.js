"use strict";

const { template, charts, arrays } = JSON.parse(document.getElementById("payload").textContent);
const figures = [...document.querySelectorAll("figure")];
const touch = matchMedia("(pointer: coarse)").matches;
const config = {
  displaylogo: false,
  showSendToCloud: false,
  showTips: false,
  displayModeBar: touch ? false : "hover",
  modeBarButtons: [["toImage", "resetScale2d"]],
};

// A fresh copy each time, because plotly writes into what it is given.
function unpack(value) {
  if (value === null || typeof value !== "object") return value;
  if (Array.isArray(value)) return value.map(unpack);
  if ("$array" in value) return structuredClone(arrays[value.$array]);
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, unpack(item)]));
}

// Draws the chosen view at the present width, unless that is what is shown.
function draw(figure) {
  const plot = figure.querySelector(".plot");
  const view = figure.querySelector("select")?.selectedIndex ?? 0;
  const width = plot.clientWidth;
  const state = `${view} ${width}`;
  if (!width || plot.dataset.state === state) return undefined;
  plot.dataset.state = state;
  const { data, layout } = unpack(charts[figure.id][view]);
  Object.assign(layout, { template, width });
  if (document.documentElement.classList.contains("paper")) {
    Object.assign(layout, { height: Math.round(0.82 * layout.height), font: { size: 11 } });
  }
  // On a phone a drag must scroll the page.
  if (touch) layout.dragmode = false;
  plot.style.height = `${layout.height}px`;
  const toImageButtonOptions = { filename: figure.id, scale: 2 };
  return Plotly.newPlot(plot, data, layout, { ...config, toImageButtonOptions });
}

// One at a time, so that the page can be read and scrolled meanwhile.
async function drawAll() {
  delete document.body.dataset.drawn;
  for (const figure of figures) {
    try {
      await draw(figure);
    } catch (error) {
      console.error(error);
    }
    await new Promise((resume) => setTimeout(resume));
  }
  document.body.dataset.drawn = "";
}

for (const select of document.querySelectorAll("figure select")) {
  select.addEventListener("change", () => {
    for (const other of document.querySelectorAll("figure select")) {
      if (other.dataset.choice !== select.dataset.choice) continue;
      other.selectedIndex = select.selectedIndex;
      draw(other.closest("figure"));
    }
  });
}

let resizing;
addEventListener("resize", () => {
  clearTimeout(resizing);
  resizing = setTimeout(drawAll, 150);
});

// A rule of many limits gets smaller type, so that the memo stays on one page while it is legible.
function fitMemo() {
  const memo = document.querySelector(".with-memo");
  const pagePx = 935; // Letter within its margins, which is shorter than A4
  for (let px = 11.5; memo && px >= 9.5 && memo.offsetHeight > pagePx; px -= 0.5) {
    memo.style.fontSize = `${px}px`;
  }
}

let folded = [];
addEventListener("beforeprint", () => {
  folded = [...document.querySelectorAll("details:not([open])")];
  for (const details of folded) details.open = true;
  document.documentElement.classList.add("paper");
  figures.forEach(draw);
  fitMemo();
});
addEventListener("afterprint", () => {
  document.querySelector(".with-memo")?.removeAttribute("style");
  for (const details of folded) details.open = false;
  document.documentElement.classList.remove("paper");
  drawAll();
});

drawAll();

// Routes as straight lines. The drawing is in map units; markers and the scale bar are in pixels.
import { COLOURS } from "./day.js";
import { amount, button, extent, filled, html, refill, roundStep, svg } from "./dom.js";
import { watchGestures } from "./gestures.js";

export function makeMap(box, { toScale }, choose) {
  const [MARGIN, TOOLS, MARKER, REACH] = [36, 40, 10, 16]; // In pixels.
  const [MOST_CROSSES, MOST_THICK_ROUTES] = [500, 40];
  const [routes, front, markers] = [svg("g"), svg("g"), svg("g")];
  const world = svg("g", { class: "world" }, routes, front);
  const frame = svg("svg", { role: "img", tabindex: 0, "aria-label": "Map of the routes. The arrow keys move it." }, world, markers);
  let [shown, missed, chosen] = [[], [], null];
  let view = { x: 0, y: 0, scale: 1, isFitted: true };

  const stops = (round) => round.calls.map((call) => call.visit.point);
  const homes = (round) => [round.home, round.end].filter(Boolean);
  const places = (round) => [...stops(round), ...homes(round)];
  const line = (points) => (points.every(Boolean) ? `M${points.join("L")}` : "");
  const dots = (points) => points.map((point) => `M${point}h.0001`).join("");
  const offset = ([x, y]) => [(x - view.x) * view.scale, (view.y - y) * view.scale]; // In pixels from the centre.

  // All the routes of one colour share their paths: a thousand separate ones are slow to draw.
  function drawn(rounds, colour, width) {
    const path = (part, attributes) => svg("path", { d: rounds.map(part).join(""), ...attributes });
    return svg("g", { class: "route", style: `--colour:${colour}`, "stroke-width": width },
      path((round) => line([round.home, stops(round)[0]]) + line([stops(round).at(-1), round.end]), { class: "commute" }),
      path((round) => line(stops(round))),
      path((round) => dots(stops(round)), { "stroke-width": 2 + 3 * width }),
      path((round) => dots(homes(round)), { class: "homes", "stroke-width": 2 + 3 * width }));
  }

  // A number that would cover another spirals out to a free spot, inside the frame if it can, with a line back to its stop.
  function stopNumbers(width, height) {
    const taken = [];
    const isFree = ([x, y]) => taken.every((other) => Math.hypot(other[0] - x, other[1] - y) > 2 * MARKER + 1);
    const isInside = ([x, y]) => Math.abs(x) < width / 2 - MARKER && Math.abs(y) < height / 2 - MARKER;
    const spots = stops(chosen).map(offset).map(([x, y]) => {
      let spot = [x, y];
      for (let turn = 0; !isFree(spot) || (isInside([x, y]) && !isInside(spot) && turn < width); turn += 0.5) {
        const radius = 2 * MARKER + 2 + turn;
        spot = [x + radius * Math.cos(turn), y + radius * Math.sin(turn)];
      }
      taken.push(spot);
      return [[x, y], spot];
    });
    return svg("g", { style: `--colour:${chosen.colour}` },
      svg("path", { class: "leader", d: spots.map(line).join("") }),
      spots.map(([, spot], index) =>
        svg("g", { transform: `translate(${spot})` }, svg("circle", { r: MARKER }), svg("text", { class: "order", y: 4 }, String(index + 1)))));
  }

  function draw() {
    const { width, height } = frame.getBoundingClientRect();
    const km = roundStep(120 / view.scale);
    const crosses = missed.map((visit) => `M${offset(visit.point)}m-4-4l8 8m0-8l-8 8`).join("");
    markers.setAttribute("transform", `translate(${width / 2} ${height / 2})`);
    world.setAttribute("transform", `translate(${width / 2} ${height / 2}) scale(${view.scale} ${-view.scale}) translate(${-view.x} ${-view.y})`);
    refill(markers,
      svg("path", { class: "missed", d: crosses, opacity: missed.length > MOST_CROSSES ? 0.4 : 1 }),
      toScale && shown.length > 0 && svg("g", { transform: `translate(${14 - width / 2} ${height / 2 - 14})` },
        svg("path", { class: "scale", d: `M0 0h${km * view.scale}` }), svg("text", { y: -6 }, `${amount(km, 3)} km`)),
      chosen && stopNumbers(width, height));
  }

  function fit() {
    const points = chosen ? places(chosen) : [...shown.flatMap(places), ...missed.map((visit) => visit.point)];
    if (points.length) {
      const { width, height } = frame.getBoundingClientRect();
      const [[west, east], [south, north]] = [0, 1].map((axis) => extent(points.map((point) => point[axis])));
      const room = (pixels, length) => Math.max(pixels - 2 * MARGIN, 1) / Math.max(length, 0.3);
      const scale = Math.min(room(width - TOOLS, east - west), room(height, north - south));
      view = { x: (west + east + TOOLS / scale) / 2, y: (south + north) / 2, scale, isFitted: true };
    }
    draw();
  }

  function pan(right, down) {
    view = { x: view.x - right / view.scale, y: view.y + down / view.scale, scale: view.scale };
    draw();
  }

  // What lies under the point stays there.
  function zoom(factor, [x, y] = [0, 0]) {
    view.scale *= factor;
    pan(x * (1 - factor), y * (1 - factor));
  }

  function tap([x, y]) {
    let [nearest, reach] = [null, REACH];
    for (const round of shown) {
      for (const point of places(round).map(offset)) {
        const distance = Math.hypot(point[0] - x, point[1] - y);
        if (distance < reach) [nearest, reach] = [round, distance];
      }
    }
    if (nearest && nearest !== chosen) choose(nearest);
  }

  filled(box, { class: "map" }, [frame, html("div", { class: "tools" },
    button("+", () => zoom(1.6), { "aria-label": "Zoom in" }), button("−", () => zoom(1 / 1.6), { "aria-label": "Zoom out" }), button("Fit", fit))]);
  watchGestures(frame, { pan, zoom, tap });
  new ResizeObserver(() => (view.isFitted ? fit() : draw())).observe(box);
  return {
    show(rounds, unfilled = []) {
      [shown, missed] = [rounds.filter((round) => round.calls.length), unfilled];
      const width = shown.length > MOST_THICK_ROUTES ? 0.8 : 1.6;
      refill(routes, COLOURS.map((colour) => drawn(shown.filter((round) => round.colour === colour), colour, width)));
      fit();
    },
    mark(round) {
      chosen = round?.calls.length ? round : null;
      routes.classList.toggle("others", Boolean(chosen));
      refill(front, chosen && drawn([chosen], chosen.colour, 2.6));
      fit();
    },
  };
}

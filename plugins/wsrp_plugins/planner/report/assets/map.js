// Routes as straight lines. The drawing is in map units; markers and the scale bar are in pixels.
function makeMap(choose) {
  const frame = byId("map");
  const [world, routes, front, markers] = [svg("g"), svg("g"), svg("g"), svg("g", { "pointer-events": "none" })];
  world.append(routes, front);
  frame.append(world, markers);
  const MARGIN = 34;
  const MOST_CROSSES = 500;
  let [shown, missed, chosen] = [[], [], null];
  let view = { x: 0, y: 0, scale: 1 };

  const stops = (round) => round.calls.map((call) => call.visit.point);
  const homes = (round) => [round.home, round.end].filter(Boolean);
  const line = (points) => (points.every(Boolean) ? `M${points.join("L")}` : "");
  const dots = (points) => points.map((point) => `M${point}h.0001`).join("");

  // All the routes of one colour share their paths: a thousand separate ones are slow to draw.
  function drawn(some, colour, width) {
    const joined = (part) => some.map(part).join("");
    const commute = (round) => line([round.home, stops(round)[0]]) + line([stops(round).at(-1), round.end]);
    return svg("g", { class: "route", style: `--colour:${colour}`, "stroke-width": width },
      svg("path", { class: "commute", d: joined(commute) }),
      svg("path", { d: joined((round) => line(stops(round))) }),
      svg("path", { d: joined((round) => dots(stops(round))), "stroke-width": 4 * width }),
      svg("path", { class: "homes", d: joined((round) => dots(homes(round))), "stroke-width": 4 * width }));
  }

  function roundAt(event) {
    const { left, top, width, height } = frame.getBoundingClientRect();
    const x = view.x + (event.clientX - left - width / 2) / view.scale;
    const y = view.y - (event.clientY - top - height / 2) / view.scale;
    let [nearest, reach] = [null, 12 / view.scale];
    for (const round of shown) {
      for (const point of [...stops(round), ...homes(round)]) {
        const distance = Math.hypot(point[0] - x, point[1] - y);
        if (distance < reach) [nearest, reach] = [round, distance];
      }
    }
    return nearest;
  }

  function draw() {
    const { width, height } = frame.getBoundingClientRect();
    const [left, top] = [width / 2 - view.x * view.scale, height / 2 + view.y * view.scale];
    const pixel = ([x, y]) => [left + x * view.scale, top - y * view.scale];
    world.setAttribute("transform", `translate(${left} ${top}) scale(${view.scale} ${-view.scale})`);
    const crosses = missed.map((visit) => `M${pixel(visit.point)}m-4-4l8 8m0-8l-8 8`).join("");
    const km = roundStep(120 / view.scale);
    markers.replaceChildren(svg("g", {},
      svg("path", { class: "missed", d: crosses, opacity: missed.length > MOST_CROSSES ? 0.4 : 1 }),
      chosen ? orderMarkers(pixel) : [],
      data.toScale && shown.length > 0 && [
        svg("path", { class: "scale", d: `M14 ${height - 14}h${km * view.scale}` }),
        svg("text", { x: 14, y: height - 20 }, `${amount(km, 3)} km`),
      ]));
  }

  // Calls at one address sit side by side.
  function orderMarkers(pixel) {
    const seen = new Map();
    return stops(chosen).map((point, index) => {
      const earlier = seen.get(String(point)) ?? 0;
      seen.set(String(point), earlier + 1);
      const [x, y] = pixel(point);
      return svg("g", { transform: `translate(${x + 17 * earlier} ${y})`, style: `--colour:${chosen.colour}` },
        svg("circle", { r: 10 }), svg("text", { class: "order", y: 4 }, String(index + 1)));
    });
  }

  function fit(some) {
    const points = some.flatMap((round) => [...stops(round), ...homes(round)]);
    if (some === shown) for (const visit of missed) points.push(visit.point);
    if (points.length) {
      const { width, height } = frame.getBoundingClientRect();
      const [[west, east], [south, north]] = [0, 1].map((axis) => extent(points.map((point) => point[axis])));
      const room = (pixels, length) => Math.max(pixels - 2 * MARGIN, 1) / Math.max(length, 1);
      view = { x: (west + east) / 2, y: (south + north) / 2, scale: Math.min(room(width, east - west), room(height, north - south)) };
    }
    draw();
  }

  function zoom(factor) {
    view.scale *= factor;
    draw();
  }

  byId("zoom-in").onclick = frame.ondblclick = () => zoom(1.6);
  byId("zoom-out").onclick = () => zoom(1 / 1.6);
  byId("zoom-fit").onclick = () => fit(shown);
  addEventListener("resize", draw);
  let dragged = 0;
  frame.onpointerdown = () => (dragged = 0);
  frame.onclick = (event) => {
    const round = dragged < 4 && roundAt(event);
    if (round) choose(round);
  };
  frame.onpointermove = (event) => {
    if (event.buttons !== 1) return;
    dragged += Math.hypot(event.movementX, event.movementY);
    view.x -= event.movementX / view.scale;
    view.y += event.movementY / view.scale;
    draw();
  };

  const isCrowded = () => shown.length > 40;
  return {
    show(some, query) {
      shown = some;
      missed = visits.filter((visit) => visit.unfilled && visit.key.includes(query));
      routes.replaceChildren(...COLOURS.map((colour) =>
        drawn(shown.filter((round) => round.colour === colour), colour, isCrowded() ? 0.8 : 1.6)));
      fit(shown);
    },
    mark(round, isClicked) {
      chosen = isClicked || !isCrowded() ? round : null;
      routes.classList.toggle("others", Boolean(chosen));
      front.replaceChildren(svg("g", {}, chosen && drawn([chosen], chosen.colour, 2.8)));
      if (chosen && isCrowded()) fit([chosen]);
      else draw();
    },
  };
}

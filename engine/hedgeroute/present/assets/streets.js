// Draws a problem's own streets and water, so that a map needs no tiles. The data comes from maps.py.
hedgeroute.streets = (map, { unit, streets, water, names, weights, colours }) => {
  const TILE = 512;
  const OVERHANG = 120; // pixels by which a name may reach into the next tile
  const DETAIL_FROM_ZOOM = 13;
  const LANES = 3;

  // In pixels at zoom 0.
  function line(steps, facts) {
    const points = [];
    for (let at = 0, x = 0, y = 0; at < steps.length; at += 2) {
      x += steps[at];
      y += steps[at + 1];
      points.push(map.project([y / unit, x / unit], 0));
    }
    let length = 0;
    const along = points.map((point, at) => (length += at && point.distanceTo(points[at - 1])));
    return { ...facts, points, along, length, bounds: L.bounds(points) };
  }

  function pointAt({ points, along }, distance) {
    const at = Math.max(1, along.findIndex((reached) => reached >= distance));
    const share = (distance - along[at - 1]) / (along[at] - along[at - 1] || 1);
    return points[at - 1].add(points[at].subtract(points[at - 1]).multiplyBy(share));
  }

  const roads = streets.map(([kind, oneWay, name, ...steps]) => line(steps, { kind, oneWay, name: names[name] }));
  const waters = water.map(([body, ...steps]) => line(steps, { body }));

  function paint(pen, corner, scale, zoom) {
    const view = L.bounds(
      corner.subtract([OVERHANG, OVERHANG]).divideBy(scale),
      corner.add([TILE + OVERHANG, TILE + OVERHANG]).divideBy(scale),
    );
    const isSeen = (drawn) => drawn.points.length > 1 && view.intersects(drawn.bounds);
    const pixel = (point) => [point.x * scale - corner.x, point.y * scale - corner.y];
    const trace = (lines) => {
      pen.beginPath();
      for (const { points } of lines) points.forEach((point, at) => pen[at ? "lineTo" : "moveTo"](...pixel(point)));
    };
    const boldness = Math.min(Math.max(2 ** ((zoom - 13.3) / 2), 0.4), 4);
    Object.assign(pen, { lineCap: "round", lineJoin: "round", fillStyle: colours.water, strokeStyle: colours.water });
    const seenWater = waters.filter(isSeen);
    for (const body of new Set(seenWater.map((ring) => ring.body))) {
      trace(seenWater.filter((ring) => ring.body === body));
      pen.lineWidth = 2.5 * boldness;
      if (body < 0) pen.stroke();
      else pen.fill("evenodd");
    }
    const seen = roads.filter(isSeen);
    for (let kind = weights.length - 1; kind >= 0; kind--) {
      if (kind === LANES && zoom < DETAIL_FROM_ZOOM) continue;
      trace(seen.filter((road) => road.kind === kind));
      Object.assign(pen, { strokeStyle: colours.streets[kind], lineWidth: weights[kind] * boldness }).stroke();
    }
    if (zoom < DETAIL_FROM_ZOOM) return;

    // Draws with the origin at a share of a road's length, if the road runs straight for `room` pixels there.
    const mark = (road, share, room, draw) => {
      const [middle, half] = [road.length * share, room / scale / 2];
      if (middle < half || middle + half > road.length) return;
      const [[x, y], [toX, toY]] = [middle - half, middle + half].map((distance) => pixel(pointAt(road, distance)));
      if (Math.hypot(toX - x, toY - y) < 0.93 * room) return;
      pen.save();
      pen.translate((x + toX) / 2, (y + toY) / 2);
      draw(Math.atan2(toY - y, toX - x));
      pen.restore();
    };
    Object.assign(pen, { fillStyle: colours.names, font: "10px system-ui, sans-serif", textAlign: "center" });
    for (const road of seen) {
      if (road.oneWay) {
        mark(road, 0.3, 10, (angle) => {
          pen.rotate(angle + (road.oneWay < 0 ? Math.PI : 0));
          pen.fill(new Path2D("M3.5 0L-2.5 -2.5V2.5Z"));
        });
      }
      if (road.name && zoom >= DETAIL_FROM_ZOOM + road.kind / 2) {
        mark(road, 0.55, pen.measureText(road.name).width * 1.5, (angle) => {
          pen.rotate(Math.abs(angle) > Math.PI / 2 ? angle + Math.PI : angle);
          pen.fillText(road.name, 0, -2 - (weights[road.kind] * boldness) / 2);
        });
      }
    }
  }

  const Streets = L.GridLayer.extend({
    createTile({ x, y, z }) {
      const sharpness = Math.max(window.devicePixelRatio, 1.5);
      const tile = Object.assign(document.createElement("canvas"), { width: TILE * sharpness, height: TILE * sharpness });
      const pen = tile.getContext("2d");
      pen.scale(sharpness, sharpness);
      paint(pen, L.point(x * TILE, y * TILE), 2 ** z, z);
      return tile;
    },
  });
  map.createPane("streets").style.zIndex = 150;
  map.getContainer().classList.add("has-streets");
  new Streets({ tileSize: TILE, pane: "streets", className: "streets", maxZoom: 19 }).addTo(map);
};

// The coastline of coast/__init__.py as a Leaflet layer, and the packing that it shares with tracks.

// The inverse of `pack`: each number is the difference from the one before.
function unpack(text, step = 1) {
  const values = [];
  for (let at = 0, value = 0; at < text.length;) {
    let unsigned = 0, weight = 1, digit;
    do {
      digit = text.charCodeAt(at++) - 63;
      unsigned += digit % 32 * weight;
      weight *= 32;
    } while (digit > 31);
    value += unsigned % 2 ? -(unsigned + 1) / 2 : unsigned / 2;
    values.push(value * step);
  }
  return values;
}

// `tiles` are those that the page holds. With `source`, the others are fetched from there.
function coastLayer(levels, tiles, source) {
  const LAND = "#e6e2d6", WATER = "#f1f7fc", SHORE = "#b9b4a2";
  const shapes = new Map(), asked = new Map();
  const project = (lat, lon) => L.CRS.EPSG3857.latLngToPoint(L.latLng(lat, lon), 0);

  // A tile's water in the pixels of zoom 0, counted from the tile's north-west corner.
  function shape({ key, level, south, west }) {
    if (!shapes.has(key)) {
      const [size, step] = levels[level], corner = project(south + size, west), path = new Path2D();
      for (const ring of tiles[key].split(" ").filter(Boolean)) {
        const [xs, ys] = ring.split(",").map(text => unpack(text, step));
        xs.forEach((x, i) => {
          const point = project(south + ys[i], west + x).subtract(corner);
          path[i ? "lineTo" : "moveTo"](point.x, point.y);
        });
        path.closePath();
      }
      shapes.set(key, path);
    }
    return shapes.get(key);
  }

  // The tiles under one square of the map, the coarsest first.
  function under(bounds, zoom) {
    return levels.flatMap(([size, , fromZoom], level) => {
      const found = [];
      if (zoom < fromZoom) return found;
      for (let row = Math.floor((bounds.getSouth() + 90) / size); row * size - 90 < bounds.getNorth(); row++)
        for (let column = Math.floor((bounds.getWest() + 180) / size); column * size - 180 < bounds.getEast(); column++)
          found.push({ key: `${level}/${row}/${column}`, level, south: row * size - 90, west: column * size - 180 });
      return found;
    });
  }

  function draw(canvas, coords, found) {
    const pen = canvas.getContext("2d"), ratio = canvas.width / 256, scale = 2 ** coords.z * ratio;
    const pixel = (lat, lon) => project(lat, lon).multiplyBy(scale).subtract(coords.multiplyBy(canvas.width));
    for (const tile of found.filter(({ key }) => key in tiles)) {
      const size = levels[tile.level][0];
      const from = pixel(tile.south + size, tile.west), to = pixel(tile.south, tile.west + size);
      const box = new Path2D(), [a, b] = [from.floor(), to.ceil()];
      box.rect(a.x, a.y, b.x - a.x, b.y - a.y);
      pen.save();
      pen.clip(box);
      pen.fillStyle = LAND;
      pen.fill(box);
      pen.setTransform(scale, 0, 0, scale, from.x, from.y);
      Object.assign(pen, { fillStyle: WATER, strokeStyle: SHORE, lineWidth: 0.8 * ratio / scale, lineJoin: "round" });
      pen.fill(shape(tile), "evenodd");
      pen.stroke(shape(tile));
      pen.restore();
    }
  }

  function fetched(found) {
    const keys = found.map(({ key }) => key).filter(key => !(key in tiles) && !asked.has(key));
    if (keys.length) {
      const answer = fetch(`${source}?keys=${keys}`).then(response => response.json())
        .then(more => Object.assign(tiles, more), () => keys.forEach(key => asked.delete(key)));
      for (const key of keys) asked.set(key, answer);
    }
    return Promise.all(found.map(({ key }) => asked.get(key)));
  }

  const Coast = L.GridLayer.extend({
    createTile(coords) {
      const canvas = document.createElement("canvas");
      canvas.width = canvas.height = 256 * Math.min(Math.ceil(devicePixelRatio), 2);
      const corner = step => L.CRS.EPSG3857.pointToLatLng(coords.add([step, step]).multiplyBy(256), coords.z);
      const found = under(L.latLngBounds(corner(0), corner(1)), coords.z);
      draw(canvas, coords, found);
      if (source) fetched(found).then(() => draw(canvas, coords, found));
      return canvas;
    },
  });
  return new Coast({ attribution: "Coast: NOAA (Mikelsons et al. 2021). Not for navigation" });
}

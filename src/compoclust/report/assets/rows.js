// Unpacks what rows.py and cards.py wrote. `table` is the whole of it.
function openAnalysis(table, name) {
  const analysis = table.analyses[name];
  if (analysis.name) return analysis;
  const width = table.samples.length;
  const packed = table.levels[analysis.levels];
  const [low, step] = [packed.low, packed.step].map((text) => new Float32Array(bytesOf(text).buffer));
  const steps = bytesOf(packed.steps);
  let count = 0;
  const slots = Int32Array.from(bytesOf(table.stored), (stored) => (stored ? count++ : -1));
  const places = new Map();
  for (const cluster of analysis.clusters) cluster.rows.forEach((row, at) => places.set(row, { cluster, at }));

  return Object.assign(analysis, {
    name,
    table: { ...table, axis: table.axes[analysis.axis] },
    // A row's cluster and its rank there, if it has one.
    placeOf: (row) => places.get(row),
    reasonOf: (row) => table.reasons[analysis.reasons[row]],
    labelOf: (row) => table.names[row] || table.ids[row],
    hasLevels: (row) => slots[row] >= 0,
    levelsOf(row) {
      const slot = slots[row];
      const level = (x) => (x === 255 ? null : packed.origin + packed.unit * (low[slot] + x * step[slot]));
      return Array.from(steps.subarray(slot * width, (slot + 1) * width), level);
    },
  });
}

function byCondition(axis, values) {
  const groups = axis.names.map(() => []);
  values.forEach((value, sample) => groups[axis.of_sample[sample]].push(value));
  return groups.map((group) => (group[0] === null ? null : group.reduce((a, b) => a + b) / group.length));
}


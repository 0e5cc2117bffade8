// An R-tree of points, grown by insertion with the R*-tree's choice of subtree and its split
// (Beckmann et al., 1990), without forced reinsertion.

const MAX_CHILDREN = 16;
const MIN_CHILDREN = 6;

interface Box {
  west: number;
  south: number;
  east: number;
  north: number;
}

/** A leaf has `rows`, the indices of its points; any other node has `children`. */
export interface RNode extends Box {
  children: RNode[] | undefined;
  rows: number[] | undefined;
}

const emptyBox = (): Box => ({
  west: Infinity,
  south: Infinity,
  east: -Infinity,
  north: -Infinity,
});
const area = (box: Box): number => (box.east - box.west) * (box.north - box.south);
const margin = (box: Box): number => box.east - box.west + (box.north - box.south);

function extend(box: Box, other: Box): Box {
  if (other.west < box.west) box.west = other.west;
  if (other.south < box.south) box.south = other.south;
  if (other.east > box.east) box.east = other.east;
  if (other.north > box.north) box.north = other.north;
  return box;
}

function overlap(a: Box, b: Box): number {
  const wide = Math.min(a.east, b.east) - Math.max(a.west, b.west);
  return wide <= 0
    ? 0
    : wide * Math.max(0, Math.min(a.north, b.north) - Math.max(a.south, b.south));
}

function nodeOf({ west, south, east, north }: Box, children?: RNode[], rows?: number[]): RNode {
  return { west, south, east, north, children, rows };
}

/** Least added overlap just above the leaves; then least added area; then least area. */
function chooseChild(children: readonly RNode[], point: Box): RNode {
  let best: RNode | undefined;
  for (const child of children) {
    const holds = child.west <= point.west && point.west <= child.east &&
      child.south <= point.south && point.south <= child.north;
    if (holds && (!best || area(child) < area(best))) best = child;
  }
  if (best) return best;
  let leastOverlap = Infinity, leastGrowth = Infinity;
  for (let k = children.length - 1; k >= 0; k--) {
    const child = children[k], grown = extend(extend(emptyBox(), child), point);
    const growth = area(grown) - area(child);
    if (leastOverlap === 0 && growth > leastGrowth) continue;
    let added = 0;
    for (let other = 0; child.rows && other < children.length && added <= leastOverlap; other++) {
      if (other !== k) added += overlap(grown, children[other]) - overlap(child, children[other]);
    }
    if ((added - leastOverlap || growth - leastGrowth || area(child) - area(best!)) < 0) {
      [best, leastOverlap, leastGrowth] = [child, added, growth];
    }
  }
  return best!;
}

/** The axis with the least sum of margins, then its cut with the least overlap, then area. */
function split<T>(entries: T[], boxOf: (entry: T) => Box, points: boolean): [T[], Box, T[], Box] {
  const boxes = entries.map(boxOf);
  let chosen!: [number[], number, Box, Box], leastMargins = Infinity;
  for (const sides of [["west", "east"], ["south", "north"]] as const) {
    let margins = 0, leastOverlap = Infinity, leastArea = Infinity, best!: typeof chosen;
    for (const side of points ? sides.slice(1) : sides) {
      const order = boxes.map((_, k) => k).sort((a, b) => boxes[a][side] - boxes[b][side]);
      const tails = [emptyBox()], head = emptyBox();
      for (let k = order.length - 1; k >= MIN_CHILDREN; k--) {
        tails.push(extend(extend(emptyBox(), tails.at(-1)!), boxes[order[k]]));
      }
      for (let cut = 1; cut <= order.length - MIN_CHILDREN; cut++) {
        extend(head, boxes[order[cut - 1]]);
        if (cut < MIN_CHILDREN) continue;
        const tail = tails[order.length - cut],
          shared = overlap(head, tail),
          sum = area(head) + area(tail);
        margins += margin(head) + margin(tail);
        if ((shared - leastOverlap || sum - leastArea) < 0) {
          [leastOverlap, leastArea, best] = [shared, sum, [
            order,
            cut,
            extend(emptyBox(), head),
            tail,
          ]];
        }
      }
    }
    if (margins < leastMargins) [leastMargins, chosen] = [margins, best];
  }
  const [order, cut, head, tail] = chosen, sorted = order.map((k) => entries[k]);
  return [sorted.slice(0, cut), head, sorted.slice(cut), tail];
}

/** The root of the tree of the points. */
export function growTree(lng: Float64Array, lat: Float64Array): RNode {
  const pointAt = (row: number): Box => ({
    west: lng[row],
    south: lat[row],
    east: lng[row],
    north: lat[row],
  });
  /** Returns the node's new sibling if it had to split. */
  const insert = (node: RNode, row: number, point: Box): RNode | undefined => {
    extend(node, point);
    let box: Box, otherBox: Box, children: RNode[] | undefined, rows: number[] | undefined;
    if (node.rows) {
      if (node.rows.push(row) <= MAX_CHILDREN) return undefined;
      [node.rows, box, rows, otherBox] = split(node.rows, pointAt, true);
    } else {
      const sibling = insert(chooseChild(node.children!, point), row, point);
      if (!sibling || node.children!.push(sibling) <= MAX_CHILDREN) return undefined;
      [node.children, box, children, otherBox] = split(node.children!, (child) => child, false);
    }
    Object.assign(node, box);
    return nodeOf(otherBox, children, rows);
  };
  let root = nodeOf(emptyBox(), undefined, []);
  for (let row = 0; row < lng.length; row++) {
    const sibling = insert(root, row, pointAt(row));
    if (sibling) root = nodeOf(extend(extend(emptyBox(), root), sibling), [root, sibling]);
  }
  return root;
}

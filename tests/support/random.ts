/** A seeded source of numbers in [0, 1): a Weyl sequence through MurmurHash3's finaliser. */
export function random(seed: number): () => number {
  return () => {
    let z = seed = (seed + 0x9e3779b9) | 0;
    z = Math.imul(z ^ (z >>> 16), 0x85ebca6b);
    z = Math.imul(z ^ (z >>> 13), 0xc2b2ae35);
    return ((z ^ (z >>> 16)) >>> 0) / 2 ** 32;
  };
}

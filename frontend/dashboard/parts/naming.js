// A plain name for addresses and exports, made from what the owner typed.
export function keyFrom(text, taken, fallback) {
  const words = text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase().match(/[a-z0-9]+/g) ?? [];
  const stem = words.join("-").slice(0, 40).replace(/-$/, "") || fallback;
  let key = stem;
  for (let copy = 2; taken.includes(key); copy++) key = `${stem}-${copy}`;
  return key;
}

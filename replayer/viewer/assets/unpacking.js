// Reads the data as page.py packs it.

function fromBase64(text) {
  if (Uint8Array.fromBase64) return Uint8Array.fromBase64(text);
  const characters = atob(text);
  const bytes = new Uint8Array(characters.length);
  for (let at = 0; at < bytes.length; at++) bytes[at] = characters.charCodeAt(at);
  return bytes;
}

/** The document, with each column as a property, and `blob(number)` for the bytes of a blob. */
async function unpack(text) {
  const stream = new Blob([fromBase64(text)]).stream().pipeThrough(new DecompressionStream("deflate"));
  const buffer = await new Response(stream).arrayBuffer();
  let offset = 0;
  const take = (size) => {
    const start = offset;
    offset += Math.ceil(size / 4) * 4;
    return start;
  };
  const size = new DataView(buffer).getUint32(take(4), true);
  const data = JSON.parse(new TextDecoder().decode(new Uint8Array(buffer, take(size), size)));
  for (const [name, length] of Object.entries(data.columns))
    data[name] = new Int32Array(buffer, take(4 * length), length);
  const starts = data.blobSizes.map(take);
  data.blob = (number) => new Uint8Array(buffer, starts[number], data.blobSizes[number]);
  return data;
}

// Checks each KTX2 file in a folder with ktx-parse, against the facts and bytes beside it.
const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const ktx = require("ktx-parse");

const folder = process.argv[2];
const names = fs.readdirSync(folder).filter((name) => name.endsWith(".ktx2"));
assert(names.length > 0);

for (const name of names) {
  const beside = (extension) => fs.readFileSync(path.join(folder, name.replace(/ktx2$/, extension)));
  const { size, levels } = JSON.parse(beside("json"));
  const file = ktx.read(new Uint8Array(beside("ktx2")));
  const third = Math.max(file.pixelDepth, 1) * Math.max(file.layerCount, 1) * file.faceCount;
  assert.deepEqual([file.pixelWidth, file.pixelHeight, third], size, name);
  assert.equal(file.faceCount, name.includes("Cube") ? 6 : 1, name);
  assert.equal(file.levels.length, levels, name);
  assert(Buffer.concat(file.levels.map((level) => level.levelData)).equals(beside("bytes")), name);

  const [descriptor] = file.dataFormatDescriptor;
  const transfer = name.includes("srgb") ? ktx.KHR_DF_TRANSFER_SRGB : ktx.KHR_DF_TRANSFER_LINEAR;
  const side = descriptor.texelBlockDimension[0] + 1;
  const blocks = Math.ceil(size[0] / side) * Math.ceil(size[1] / side) * size[2];
  assert.equal(descriptor.transferFunction, transfer, name);
  assert.equal(descriptor.bytesPlane[0] * blocks, file.levels[0].levelData.length, name);
  assert.equal(file.keyValue.KTXorientation, name.includes("D3") ? "rdi" : "rd", name);
}
console.log(`ktx-parse read ${names.length} files`);

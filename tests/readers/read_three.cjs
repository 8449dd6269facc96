// Loads each 2D texture and cube in a folder with three.js's loaders, and checks that they take the
// formats that docs/files.md says, with the bytes beside each file.
const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const { pathToFileURL } = require("node:url");

const LEGACY = /^(bc[123]-|bgra8)/;
const DDS = /^(bc[123]-rgba-unorm|bgra8unorm|bc6h-.*)$/;
const KTX2 = /^(bc[13457]-|(r|rg|rgba)(8unorm|16float|32float)|rgba16unorm|rg11b10|rgb9e5)/;

async function main(folder) {
  const load = (name) => import(pathToFileURL(path.join(process.env.NODE_PATH, "three/examples/jsm/loaders", name)));
  const dds = new (await load("DDSLoader.js")).DDSLoader();
  const ktx2 = new (await load("KTX2Loader.js")).KTX2Loader();
  // What `detectSupport` would learn from a renderer matters only to Basis Universal.
  ktx2.workerConfig = {};
  // The DDS loader reports a format that it lacks here.
  console.error = () => {};

  let count = 0;
  for (const stem of fs.readdirSync(folder).flatMap((name) => name.match(/^.*_(?:D2|Cube)(?=\.json$)/) ?? [])) {
    const [format, kind] = stem.split("_");
    const file = (extension) => new Uint8Array(fs.readFileSync(path.join(folder, `${stem}.${extension}`)));
    const { levels } = JSON.parse(Buffer.from(file("json")));
    const expected = Buffer.from(file("bytes"));
    const join = (mipmaps) => Buffer.concat(mipmaps.map(({ data }) => Buffer.from(data.buffer, data.byteOffset, data.byteLength)));

    for (const extension of LEGACY.test(format) ? ["dds", "legacy"] : ["dds"]) {
      const parsed = dds.parse(file(extension).buffer, true);
      assert.equal(parsed.format !== null, extension === "legacy" || DDS.test(format), `${stem}.${extension}`);
      if (parsed.format === null) continue;
      assert.deepEqual([parsed.mipmapCount, parsed.isCubemap], [levels, kind === "Cube"], stem);
      // It lists each face's levels in turn, and gives BGRA as RGBA.
      const bytes = join(parsed.mipmaps.map((_, i, all) => all[(i % (all.length / levels)) * levels + Math.floor(i / (all.length / levels))]));
      const swapped = (i) => (format.startsWith("bgra") && i % 2 === 0 ? i ^ 2 : i);
      assert(bytes.length === expected.length && bytes.every((byte, i) => byte === expected[swapped(i)]), stem);
      count++;
    }
    for (const extension of kind === "D2" ? ["ktx2", "zstd"] : []) {
      const texture = await new Promise((resolve) => ktx2.parse(file(extension).buffer, resolve, () => resolve(null)));
      assert.equal(texture !== null, KTX2.test(format), `${stem}.${extension}`);
      if (texture === null) continue;
      assert(join(texture.mipmaps).equals(expected), `${stem}.${extension}`);
      assert.equal(texture.colorSpace === "srgb", format.endsWith("srgb"), stem);
      count++;
    }
  }
  assert(count > 0);
  console.log(`three.js read ${count} files`);
}

main(process.argv[2]).catch((error) => {
  process.stderr.write(`${error.stack}\n`);
  process.exit(1);
});

// Drives headless Chromium over the folder that scripts/build-web filled.
const assert = require("node:assert/strict");
const fs = require("node:fs");
const http = require("node:http");
const path = require("node:path");
const { chromium } = require("playwright-core");
const { PNG } = require("pngjs");

const [folder, executablePath] = process.argv.slice(2);
const TYPES = { ".html": "text/html", ".js": "text/javascript", ".wasm": "application/wasm" };
const FLAGS = [
  "--enable-unsafe-webgpu",
  "--use-webgpu-adapter=swiftshader",
  "--enable-features=Vulkan",
  "--use-vulkan=swiftshader",
  "--use-angle=swiftshader",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-quic",
  "--disable-sync",
];

function serve(request, response) {
  const file = path.join(folder, path.basename(request.url));
  response.setHeader("Content-Type", TYPES[path.extname(file)] ?? "text/html");
  response.end(fs.existsSync(file) ? fs.readFileSync(file) : "<!doctype html>");
}

async function shadersCompile(page, origin) {
  await page.goto(`${origin}/blank`);
  const [count, problems] = await page.evaluate(async () => {
    const device = await (await navigator.gpu.requestAdapter()).requestDevice();
    const shaders = await (await fetch("shaders.json")).json();
    const problems = [];
    for (const [name, code] of shaders) {
      const { messages } = await device.createShaderModule({ code }).getCompilationInfo();
      const line = (message) => code.split("\n")[message.lineNum - 1];
      problems.push(...messages.map((message) => `${name}: ${message.message} in: ${line(message)}`));
    }
    return [shaders.length, problems];
  });
  assert(count > 100);
  assert.deepEqual(problems.slice(0, 5), []);
  return `${count} shaders compile with no error or warning`;
}

async function chainsMatch(page, origin) {
  await page.goto(`${origin}/blank`);
  const count = await page.evaluate(async () => {
    const module = await import("./web_check.js");
    await module.default();
    return module.check();
  });
  assert(count > 0);
  return `${count} chains match the reference`;
}

// Takes screenshots until over 1,000 pixels are of a colour.
async function waitForColor(page, name, isColor) {
  for (let attempt = 0; attempt < 60; attempt++) {
    const { data } = PNG.sync.read(await page.screenshot({ path: path.join(folder, `${name}.png`) }));
    let count = 0;
    for (let i = 0; i < data.length; i += 4) count += isColor(data[i], data[i + 1], data[i + 2]);
    if (count > 1000) return;
    await page.waitForTimeout(500);
  }
  assert.fail(`the page never showed ${name}`);
}

async function demoDraws(page, origin) {
  await page.goto(`${origin}/index.html`);
  await waitForColor(page, "sign", (r, g, b) => r > 180 && r < 220 && g < 70 && b < 70);
  await page.keyboard.press("t");
  await waitForColor(page, "tint", (r, g, b) => r < 70 && g > 130 && b < 70);
  await page.keyboard.press("t");

  const magenta = new PNG({ width: 8, height: 8 });
  magenta.data.fill(Buffer.from([255, 0, 255, 255]));
  await page.evaluate((bytes) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([new Uint8Array(bytes)], "magenta.png"));
    dispatchEvent(new DragEvent("drop", { dataTransfer }));
  }, [...PNG.sync.write(magenta)]);
  await waitForColor(page, "dropped", (r, g, b) => r > 230 && g < 70 && b > 230);
  return "the demo draws the sign, takes a key and takes a dropped file";
}

async function main() {
  const server = http.createServer(serve);
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  const browser = await chromium.launch({ executablePath, args: FLAGS });
  const tests = [shadersCompile, chainsMatch, demoDraws];
  let failed = 0;
  for (const test of tests) {
    const page = await browser.newPage({ viewport: { width: 1024, height: 640 } });
    const complaints = [];
    page.on("pageerror", (error) => complaints.push(error.message));
    page.on("console", (message) => {
      // Chromium reports WebGPU validation errors as warnings.
      if (message.type() === "error" || /invalid|while/i.test(message.text())) complaints.push(message.text());
    });
    try {
      const summary = await test(page, `http://127.0.0.1:${server.address().port}`);
      assert.deepEqual(complaints, []);
      console.log(`ok: ${summary}`);
    } catch (error) {
      failed += 1;
      console.log(`FAILED ${test.name}: ${error.message}\n${complaints.slice(0, 3).join("\n")}`);
    }
    await page.close();
  }
  await browser.close();
  server.close();
  console.log(`${tests.length - failed} passed, ${failed} failed`);
  process.exitCode = failed ? 1 : 0;
}

main().catch((error) => {
  console.error(error);
  process.exit(1);
});

// Drives Chromium or Firefox over the folder that scripts/build-web filled.
const assert = require("node:assert/strict");
const fs = require("node:fs");
const http = require("node:http");
const path = require("node:path");
const { PNG } = require("pngjs");
const LAUNCHERS = require("./launchers.cjs");

const [folder, browserName, executablePath, ...apis] = process.argv.slice(2);
const TYPES = { ".html": "text/html", ".js": "text/javascript", ".wasm": "application/wasm" };

function serve(request, response) {
  const file = path.join(folder, path.basename(request.url));
  response.setHeader("Content-Type", TYPES[path.extname(file)] ?? "text/html");
  response.end(fs.existsSync(file) ? fs.readFileSync(file) : "<!doctype html>");
}

async function shadersCompile(page, origin) {
  await page.goto(`${origin}/blank`);
  const [count, problems] = await page.evaluate(async (isFirefox) => {
    const device = await (await navigator.gpu.requestAdapter()).requestDevice();
    // Firefox refuses a shader that names a storage format which the device lacks.
    const isRefused = (code) => isFirefox && /16[us]norm, write>/.test(code);
    const shaders = (await (await fetch("shaders.json")).json()).filter(([, code]) => !isRefused(code));
    const problems = [];
    for (const [name, code] of shaders) {
      const { messages } = await device.createShaderModule({ code }).getCompilationInfo();
      const line = (message) => code.split("\n")[message.lineNum - 1];
      problems.push(...messages.map((message) => `${name}: ${message.message} in: ${line(message)}`));
    }
    return [shaders.length, problems];
  }, browserName === "firefox");
  assert(count > 100);
  assert.deepEqual(problems.slice(0, 5), []);
  return `${count} shaders compile with no error or warning`;
}

// The only reasons for which a case may be skipped.
const LACKS = {
  webgpu: /16BIT_NORM/,
  webgl2: /16BIT_NORM|no compute shaders|bind cube arrays|has no BGRA|no inline feedback|cannot read a multisampled texture/,
};

function maySkip(api, name, reason) {
  // Firefox's WebGPU runs on lavapipe, which has neither ASTC nor ETC2.
  const lacksFormat = browserName === "firefox" && api === "webgpu" && /^loading as (Astc|Etc2)/.test(name);
  return LACKS[api].test(reason) || (lacksFormat && reason.includes("the device has no"));
}

// Chromium reads more than OpenGL ES 3.0 promises, so this holds it to the promise.
function refuseOptionalReads() {
  const gl = WebGL2RenderingContext;
  const promised = [
    [gl.RGBA, gl.UNSIGNED_BYTE],
    [gl.RGBA, gl.UNSIGNED_INT_2_10_10_10_REV],
    [gl.RGBA_INTEGER, gl.UNSIGNED_INT],
  ];
  const readPixels = gl.prototype.readPixels;
  gl.prototype.readPixels = function (...all) {
    if (promised.some(([format, type]) => format === all[4] && type === all[5])) readPixels.apply(this, all);
    else console.error(`readPixels need not take format ${all[4]} with type ${all[5]}`);
  };
}

// Keeps what the calls that submit have made for themselves, until it is destroyed.
function watchTemporaries() {
  // Firefox also runs this in the empty page that a tab starts with, which has no WebGPU.
  if (!window.GPUDevice) return;
  window.temporaries = { made: new Set(), alive: new Set() };
  const watched = [
    ["createBuffer", GPUBuffer],
    ["createTexture", GPUTexture],
  ];
  for (const [method, { prototype }] of watched) {
    const [create, destroy] = [GPUDevice.prototype[method], prototype.destroy];
    GPUDevice.prototype[method] = function (descriptor) {
      const made = create.call(this, descriptor);
      if (/^mipchain (read-back|temporary)$/.test(descriptor.label)) {
        window.temporaries.made.add(descriptor.label);
        window.temporaries.alive.add(made);
      }
      return made;
    };
    prototype.destroy = function () {
      window.temporaries.alive.delete(this);
      destroy.call(this);
    };
  }
}

async function casesMatch(page, origin, api) {
  if (api === "webgpu") await page.addInitScript(watchTemporaries);
  await page.addInitScript(refuseOptionalReads);
  await page.goto(`${origin}/blank`);
  const names = await page.evaluate(async (api) => {
    const module = await import("./web_check.js");
    await module.default();
    window.check = await module.Check.open(api === "webgl2" ? document.createElement("canvas") : null);
    setInterval(() => window.check.poll(), 5);
    return window.check.names();
  }, api);
  const times = [];
  const problems = [];
  for (const [index, name] of names.entries()) {
    if (!name.match(process.env.MIPCHAIN_ONLY ?? "")) continue;
    const start = Date.now();
    const skipped = await page.evaluate((index) => window.check.run(index).catch(String), index);
    if (!skipped) times.push([(Date.now() - start) / 1000, name]);
    else if (!maySkip(api, name, skipped)) problems.push(`${name}: ${skipped}`);
    if (process.env.MIPCHAIN_ONLY) console.log(`${Date.now() - start} ms, ${name}: ${skipped ?? "ok"}`);
  }
  assert(problems.length === 0 && times.length > 0, problems.join("\n"));
  if (api === "webgpu" && !process.env.MIPCHAIN_ONLY) {
    const counts = await page.evaluate(() => [window.temporaries.made.size, window.temporaries.alive.size]);
    assert.deepEqual(counts, [2, 0], "both kinds of temporary are made, and none is left to the collector");
  }
  const [seconds, slowest] = times.sort((a, b) => b[0] - a[0])[0];
  return `${times.length} of ${names.length} cases run and match; the slowest takes ${seconds} s (${slowest})`;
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

async function demoDraws(page, origin, api) {
  await page.goto(`${origin}/index.html`);
  await waitForColor(page, `${api}-sign`, (r, g, b) => r > 180 && r < 220 && g < 70 && b < 70);
  const isDrawnBy = (context) => document.querySelector("canvas").getContext(context) !== null;
  assert(await page.evaluate(isDrawnBy, api), `the demo does not use ${api}`);
  await page.keyboard.press("t");
  await waitForColor(page, `${api}-tint`, (r, g, b) => r < 70 && g > 130 && b < 70);
  await page.keyboard.press("t");

  const magenta = new PNG({ width: 8, height: 8 });
  magenta.data.fill(Buffer.from([255, 0, 255, 255]));
  await page.evaluate((bytes) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([new Uint8Array(bytes)], "magenta.png"));
    dispatchEvent(new DragEvent("drop", { dataTransfer }));
  }, [...PNG.sync.write(magenta)]);
  await waitForColor(page, `${api}-dropped`, (r, g, b) => r > 230 && g < 70 && b > 230);
  return "the demo draws the sign, takes a key and takes a dropped file";
}

// Logs GPU errors as console errors, because Firefox's own warnings do not reach the test.
function logGpuErrors() {
  if (window.GPUAdapter) {
    const requestDevice = GPUAdapter.prototype.requestDevice;
    GPUAdapter.prototype.requestDevice = async function (descriptor) {
      const device = await requestDevice.call(this, descriptor);
      device.addEventListener("uncapturederror", ({ error }) => console.error(error.message));
      return device;
    };
  }
  // wgpu makes a fence for each submission.
  const fenceSync = WebGL2RenderingContext.prototype.fenceSync;
  WebGL2RenderingContext.prototype.fenceSync = function (...all) {
    const error = this.getError();
    if (error !== this.NO_ERROR) console.error(`WebGL error 0x${error.toString(16)}`);
    return fenceSync.apply(this, all);
  };
}

// Whether a test passed, with nothing but chatter in the console.
async function run(browser, test, origin, api) {
  const page = await browser.newPage({ viewport: { width: 1024, height: 640 } });
  if (browserName === "firefox") await page.addInitScript(logGpuErrors);
  const complaints = [];
  page.on("pageerror", (error) => complaints.push(error.message));
  page.on("console", (message) => {
    // Chromium reports WebGPU's validation errors and GL's errors as warnings.
    const isError = /invalid|while|GL_[A-Z_]*(ERROR|MEMORY|LOST)|GL ERROR|WebGL: /i.test(message.text());
    if (message.type() === "error" || isError) complaints.push(message.text());
  });
  try {
    const summary = await test(page, origin, api);
    assert(complaints.length === 0, "the console has errors");
    console.log(`ok, ${api}: ${summary}`);
    return true;
  } catch (error) {
    console.log(`FAILED ${test.name}, ${api}: ${error.message}\n${[...new Set(complaints)].slice(0, 8).join("\n")}`);
    return false;
  } finally {
    await page.close();
  }
}

async function main() {
  const server = http.createServer(serve);
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  const origin = `http://127.0.0.1:${server.address().port}`;
  // The second browser has no WebGPU, so the demo has to fall back.
  const browsers = [
    ["webgpu", [shadersCompile, casesMatch, demoDraws]],
    ["webgl2", [casesMatch, demoDraws]],
  ].filter(([api]) => apis.length === 0 || apis.includes(api));
  const outcomes = [];
  await Promise.all(
    browsers.map(async ([api, tests]) => {
      const browser = await LAUNCHERS[browserName](executablePath, api === "webgpu");
      for (const test of tests) outcomes.push(await run(browser, test, origin, api));
      await browser.close();
    }),
  );
  server.close();
  const passed = outcomes.filter(Boolean).length;
  console.log(`${passed} passed, ${outcomes.length - passed} failed`);
  process.exitCode = passed === outcomes.length ? 0 : 1;
}

main().catch((error) => {
  console.error(error);
  process.exit(1);
});

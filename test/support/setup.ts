// While a GPU promise is pending, Dawn polls from a native callback on every turn of the event loop. That takes a
// core from SwiftShader, so in the tests those polls wait a millisecond. A promise's `resolve` is native too, but it
// takes an argument.
const immediately = globalThis.setImmediate;
const isPoll = (callback) =>
  callback.name === "" && callback.length === 0 && String(callback).includes("[native code]");

globalThis.setImmediate = Object.assign(
  (callback, ...args) => (isPoll(callback) ? setTimeout(callback, 1) : immediately(callback, ...args)),
  immediately,
);

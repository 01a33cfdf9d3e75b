// The kernels are shared with goja, and call print.
globalThis.print = console.log;

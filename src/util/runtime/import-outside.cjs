// `import()` works in a file that Node itself has loaded, even for a caller in Jest's sandbox.
module.exports = (name) => import(name);

// Jest runs CommonJS in a sandbox, where `import()` fails unless Node is given a flag. The files of dist/assets share no
// class with the rest of the package, so there Node's own loader can import them from outside the sandbox.
exports.importOutside = (error, path) => {
  if (error?.code !== 'ERR_VM_DYNAMIC_IMPORT_CALLBACK_MISSING_FLAG' || !process.getBuiltinModule) throw error;
  const { constants, runInThisContext } = process.getBuiltinModule('node:vm');
  const options = { filename: __filename, importModuleDynamically: constants.USE_MAIN_CONTEXT_DEFAULT_LOADER };
  return runInThisContext('(path) => import(path)', options)(path);
};

// For scripts that run the command by this path. The `dicomet` command itself starts sooner, as CommonJS.
import './cli.cjs';

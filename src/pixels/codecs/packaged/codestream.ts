export * from '../jpeg-2000/codestream.js';

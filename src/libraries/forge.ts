// The parts of node-forge that CMS needs. Each adds itself to the library's one object; TLS and the rest stay out.
import forge from 'node-forge/lib/forge.js';
import 'node-forge/lib/pkcs7.js';
import 'node-forge/lib/pki.js';
// Digests that the password of a private key may be stretched with.
import 'node-forge/lib/md5.js';
import 'node-forge/lib/sha512.js';

export { forge };

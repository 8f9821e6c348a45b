import * as spanlight from 'spanlight/bundler';

export default spanlight.esbuild({ transformOutput: true, exclude: /polyfills/ });

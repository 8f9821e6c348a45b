import { esbuild } from 'spanlight/bundler';
export default esbuild({ include: 'src/**' });

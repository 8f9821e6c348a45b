import type { NextConfig } from 'next';

const config: NextConfig = {
  reactStrictMode: true,
  // PGlite loads its WebAssembly from its own folder.
  serverExternalPackages: ['@electric-sql/pglite'],
  // The repository has a lock file too, which Next.js would take for the root.
  turbopack: { root: process.cwd() },
  // Keeps the build from asking the network about upgrades, and `next dev` from adding files.
  experimental: { agentUpgrade: false },
  agentRules: false,
};

export default config;

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { vi } from 'vitest';
import { ROOT } from '../support/bundle.js';
import { BIN, FOLDER } from './build.js';

async function freePorts(count) {
  const servers = Array.from({ length: count }, () => createServer().listen(0, '127.0.0.1'));
  await Promise.all(servers.map((server) => once(server, 'listening')));
  const ports = servers.map((server) => server.address().port);
  await Promise.all(servers.map((server) => once(server.close(), 'close')));
  return ports;
}

const isOpen = (port) =>
  new Promise((resolve) => {
    const socket = connect(port, '127.0.0.1', () => resolve(!!socket.destroy()));
    socket.on('error', () => resolve(false));
  });

/** Runs a program of `bin` until it listens on `ports`. It sees no variable but `env`. Gives what stops it. */
async function run(name, args, ports, { cwd, env = {} } = {}) {
  const child = spawn(join(BIN, name), args, { cwd, env, stdio: ['ignore', 'ignore', 'pipe'] });
  const closed = once(child, 'close');
  let output = '';
  child.stderr.on('data', (text) => (output += text));
  const stop = () => (child.kill(), closed);
  const isUp = async () => {
    if (child.exitCode !== null) throw new Error(`${name} has ended:\n${output}`);
    return (await Promise.all(ports.map(isOpen))).every(Boolean);
  };
  await vi.waitUntil(isUp, { timeout: 60_000, interval: 50 }).catch(async (error) => {
    await stop();
    throw error;
  });
  return stop;
}

/** The Collector with the config of `examples/collector`. `otlp` is what it has decoded, as a test server has it. */
export async function startCollector() {
  const [port] = await freePorts(1);
  const cwd = mkdtempSync(join(tmpdir(), 'spanlight-collector-'));
  const config = readFileSync(join(ROOT, 'examples/collector/config.yaml'), 'utf8');
  writeFileSync(join(cwd, 'config.yaml'), config.replace('127.0.0.1:4318', `127.0.0.1:${port}`));
  const collector = {
    url: `http://127.0.0.1:${port}`,
    async start() {
      collector.stop = await run('collector', ['--config', 'config.yaml'], [port], { cwd });
    },
    get otlp() {
      // The last line is empty, or still being written.
      const lines = readFileSync(join(cwd, 'telemetry.jsonl'), 'utf8').split('\n').slice(0, -1);
      const requests = lines.map((line) => JSON.parse(line));
      const having = (key) => requests.filter((request) => request[key]);
      return {
        traces: having('resourceSpans'),
        logs: having('resourceLogs'),
        metrics: having('resourceMetrics'),
      };
    },
    async close() {
      await collector.stop();
      rmSync(cwd, { recursive: true });
    },
  };
  await collector.start();
  return collector;
}

/** Jaeger, with its traces in memory. `url` takes OTLP, and `traceOf(id)` asks its API. */
export async function startJaeger() {
  const [otlp, query, grpc] = await freePorts(3);
  const env = { OTEL_TRACES_SAMPLER: 'always_off', OTLP_PORT: otlp, QUERY_PORT: query, GRPC_PORT: grpc };
  const close = await run('jaeger', ['--config', join(FOLDER, 'jaeger/config.yaml')], [otlp, query], { env });
  return {
    url: `http://127.0.0.1:${otlp}`,
    traceOf: async (id) =>
      (await (await fetch(`http://127.0.0.1:${query}/api/traces/${id}`)).json()).data?.[0],
    close,
  };
}

/** The Go service, which posts its spans to `tracesUrl`. */
export async function startStock(tracesUrl) {
  const [port] = await freePorts(1);
  return {
    url: `http://127.0.0.1:${port}`,
    close: await run('stock', [`127.0.0.1:${port}`, tracesUrl], [port]),
  };
}

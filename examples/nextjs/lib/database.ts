import { PGlite } from '@electric-sql/pglite';
import { OTelSpanKind } from 'spanlight';
import { appInsights } from './server-telemetry';

export interface Product {
  name: string;
  stock: number;
}

const shared = globalThis as { shopDatabase?: Promise<PGlite> };

/** PostgreSQL in memory, so that the example needs no database server. */
async function openDatabase(): Promise<PGlite> {
  const database = await PGlite.create();
  await database.exec(`
    CREATE TABLE products (name text PRIMARY KEY, stock integer CHECK (stock >= 0));
    INSERT INTO products VALUES ('kettle', 0), ('teapot', 5);
  `);
  return database;
}

/** Runs a query under a span. Its text is recorded, and its values are not. */
export async function query<Row>(summary: string, text: string, values: unknown[] = []): Promise<Row[]> {
  const database = await (shared.shopDatabase ??= openDatabase());
  const attributes = { 'db.system.name': 'postgresql', 'db.query.text': text };
  return appInsights.startActiveSpan(summary, { kind: OTelSpanKind.CLIENT, attributes }, async () => {
    const { rows } = await database.query<Row>(text, values);
    return rows;
  });
}

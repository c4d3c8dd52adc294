import { mkdirSync } from "node:fs";
import { join } from "node:path";
import Database from "libsql";

export interface Item {
  name: string;
  count: number;
}

const GUESSES = 5;
const LOCKOUT_SECONDS = 15 * 60;

/** Every request may be a process of its own, so SQLite's locks are all that the requests share. */
export class Stock {
  private readonly database: Database.Database;

  constructor(folder: string) {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    this.database = new Database(join(folder, "stock.sqlite"));
    // Without a timeout a second writer fails at once. The default journal, unlike WAL, needs no shared memory.
    this.database.exec(`
      PRAGMA busy_timeout = 20000;
      CREATE TABLE IF NOT EXISTS items (name TEXT PRIMARY KEY, count INTEGER NOT NULL);
      CREATE TABLE IF NOT EXISTS guesses (address TEXT NOT NULL, time INTEGER NOT NULL);`);
  }

  items(): Item[] {
    return this.database.prepare("SELECT name, count FROM items WHERE count > 0 ORDER BY name").all() as Item[];
  }

  /** False if there are not that many to take out. */
  change(name: string, by: number): boolean {
    return this.writing(() => {
      const item = this.database.prepare("SELECT count FROM items WHERE name = ?").get(name) as Item | undefined;
      const count = (item?.count ?? 0) + by;
      if (count >= 0) this.database.prepare("REPLACE INTO items VALUES (?, ?)").run(name, count);
      return count >= 0;
    });
  }

  /**
   * Counts a guess before it is judged, so that guesses made at once cannot pass the limit. Gives the seconds to wait,
   * or 0 if this one is allowed.
   */
  countGuess(address: string): number {
    const now = Math.floor(Date.now() / 1000);
    return this.writing(() => {
      this.database.prepare("DELETE FROM guesses WHERE time <= ?").run(now - LOCKOUT_SECONDS);
      const query = this.database.prepare("SELECT count(*) AS made, min(time) AS first FROM guesses WHERE address = ?");
      const { made, first } = query.get(address) as { made: number; first: number };
      if (made >= GUESSES) return first + LOCKOUT_SECONDS - now;
      this.database.prepare("INSERT INTO guesses VALUES (?, ?)").run(address, now);
      return 0;
    });
  }

  forgetGuesses(address: string): void {
    this.database.prepare("DELETE FROM guesses WHERE address = ?").run(address);
  }

  /** An immediate transaction takes the write lock first. One that reads first could fail without waiting. */
  private writing<Result>(work: () => Result): Result {
    return this.database.transaction(work).immediate();
  }
}

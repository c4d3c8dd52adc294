import { afterEach, expect, test, vi } from "vitest";
import { InputQueue } from "../../src/transport/resident/input-queue.js";

afterEach(() => vi.useRealTimers());
const piece = (letter) => Buffer.alloc(200_000, letter);

test("a reader that is behind holds the socket back, until it reads", () => {
  const onRoom = vi.fn();
  const queue = new InputQueue(Infinity, onRoom);
  queue.push(piece("a"));
  expect(queue.isFull).toBe(false);
  queue.push(piece("b"));
  expect([queue.isFull, onRoom.mock.calls.length]).toEqual([true, 0]);
  queue.read();
  expect([queue.isFull, onRoom.mock.calls.length]).toEqual([false, 1]);
});

test("a body that nobody reads stops holding the socket, and is still whole and in order", () => {
  vi.useFakeTimers();
  const queue = new InputQueue(Infinity, () => {});
  const pieces = [..."abcdef"].map(piece);
  for (const bytes of pieces.slice(0, 2)) queue.push(bytes);
  vi.runAllTimers();
  for (const bytes of pieces.slice(2, 5)) queue.push(bytes);
  expect(queue.isFull).toBe(false);
  const read = [queue.read()];
  queue.push(pieces[5]);
  queue.end();
  for (let chunk = queue.read(); chunk; chunk = queue.read()) read.push(chunk);
  queue.close();
  expect(Buffer.concat(read).equals(Buffer.concat(pieces))).toBe(true);
});

import { type CgiRequest, type Handler, json } from "typed-cgi";
import { type Fixture, invoke } from "typed-cgi/testing";

/** What `read` gives inside a handler. A refusal is thrown here, as the exception itself. */
export async function inspect(fixture: Fixture, read: (request: CgiRequest) => unknown) {
  let outcome = () => undefined;
  await invoke(async (request) => {
    try {
      const value = await read(request);
      outcome = () => value;
    } catch (error) {
      outcome = () => {
        throw error;
      };
    }
    return "";
  }, fixture);
  return outcome();
}

export const asJson =
  (read: (request: CgiRequest) => unknown): Handler =>
  async (request) =>
    json(await read(request));

import { type Config, config, type Parsed } from "typed-cgi";
import * as z from "zod";

/** Settings from the server's variables or from private/examples.env, beside the folder that holds the scripts. */
export function settingsOf<Shape extends z.ZodRawShape>(shape: Shape): Config<Parsed<z.ZodObject<Shape>>> {
  return config(z.object(shape), { files: ["../private/examples.env"] });
}

/** A folder that the script may write to. */
export const DATA_DIR: z.ZodString = z.string().min(1);
/** Make one with: openssl rand -hex 32 */
export const SECRET: z.ZodString = z.string().min(32);

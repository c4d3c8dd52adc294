import { arrivedBefore, type CutForm, type Field, isUpload } from "../params/field.js";
import { limitPassed } from "../params/limits.js";
import type { CgiRequest } from "../request/request.js";
import { HttpException } from "../status/http-exception.js";
import type { FormMessages } from "./messages.js";
import { inUnits } from "./wording.js";

/** What was sent, or as much as could be kept of a form whose files are past a limit. */
export interface Submission {
  fields: readonly Field[];
  refusal?: {
    message: string;
    /** The name of the file input that is most to blame. */
    name: string | undefined;
    /** Whether the form went on after `fields`. */
    isCut: boolean;
  };
}

export async function readSubmission(request: CgiRequest, words: FormMessages): Promise<Submission> {
  try {
    return { fields: (await request.form()).fields };
  } catch (error) {
    const limit = limitPassed(error);
    if (limit !== "upload" && limit !== "files") throw error;
    const { upload, files } = request.context.settings.limits;
    request.context.log((error as Error).message);
    const message = limit === "files" ? words.tooManyFiles(files) : words.uploadTooLarge(inUnits(upload), upload);
    const { fields, cutAt } = (await arrivedBefore.get(error as Error)?.()) ?? (await readBeginning(request));
    return { fields, refusal: { message, name: cutAt || largestFile(fields), isCut: cutAt !== undefined } };
  }
}

/** A body that declares too great a length has not been read at all, and what the visitor typed is still in it. */
async function readBeginning({ context, env }: CgiRequest): Promise<Partial<CutForm> & Pick<CutForm, "fields">> {
  const { MultipartForm } = await import("../params/multipart/form.js");
  try {
    const atEnd = (cleanUp: () => void): void => context.atEnd(cleanUp);
    const form = new MultipartForm(context.body.beginning(), env.content_type ?? "", context.settings, atEnd);
    return { fields: (await form.all()).fields };
  } catch (error) {
    if (!(error instanceof HttpException)) throw error;
    return (await arrivedBefore.get(error)?.()) ?? { fields: [], cutAt: "" };
  }
}

function largestFile(fields: readonly Field[]): string | undefined {
  const sizes = fields.flatMap(([name, value]) => (isUpload(value) ? { name, size: value.size } : []));
  return sizes.sort((left, right) => right.size - left.size)[0]?.name;
}

/** Why `run` must serve nothing, if something before it has found a reason. */
export const startRefusal: { message?: string } = {};

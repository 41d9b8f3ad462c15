/* Tells from a command's file whether the shim can be preloaded into it. */
#pragma once

/* Why it cannot, as in "it is statically linked", or NULL if it can or there is no telling. `name`
 * is looked for as execvp() would in `folder`, which may be NULL. A script is judged by its
 * interpreter. */
const char *why_no_shim(const char *name, const char *folder);

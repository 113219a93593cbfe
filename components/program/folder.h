/* The only part of the host's file system that a guest can reach: the regular files below one folder.
 * `folder` is its descriptor, or -1 for none. A failure returns the negative of an errno value. */
#ifndef WEFT_PROGRAM_FOLDER_H
#define WEFT_PROGRAM_FOLDER_H

enum { FOLDER_PATH_LIMIT = 512 }; /* bytes, the final zero included */

/* `flags` are open()'s. */
int folder_open(int folder, const char *path, int flags);
int folder_remove(int folder, const char *path);
int folder_rename(int folder, const char *from, const char *to);

#endif

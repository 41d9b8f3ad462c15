/* Unix sockets by path, however long the path's folder. Each returns a descriptor, or -1 and errno.
 */
#pragma once

/* Non-blocking, and for its owner only. */
int socket_listen(const char *path);
int socket_connect(const char *path, int flags);

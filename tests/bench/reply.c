/* reply PORT glk|echo COUNT: times queries, with a change to the screen before each. */
#include "tests/bench/probe.h"

#include <fcntl.h>
#include <string.h>

static void receive(int port, size_t length)
{
    uint8_t bytes[16];
    while (length) {
        ssize_t count = read(port, bytes, length);
        require(count > 0, "read the reply");
        length -= (size_t)count;
    }
}

int main(int argc, char **argv)
{
    require(argc == 4, "run without PORT, glk or echo, and COUNT");
    int port = open(argv[1], O_RDWR | O_NOCTTY);
    require(port >= 0, "open the port");
    bool echoes = strcmp(argv[2], "echo") == 0;
    static const uint8_t read_module_type[] = {254, 55};
    for (long left = strtol(argv[3], NULL, 10); left > 0; left--) {
        char change[16];
        size_t length = (size_t)snprintf(change, sizeof change, "\xFEH%6d", (int)left);
        send_bytes(port, change, length);
        receive(port, echoes ? length : 0);
        pause_for(MILLISECOND);
        Nanos start = clock_now();
        send_bytes(port, read_module_type, sizeof read_module_type);
        receive(port, echoes ? sizeof read_module_type : 1);
        print_seconds((double)(clock_now() - start));
    }
    return 0;
}

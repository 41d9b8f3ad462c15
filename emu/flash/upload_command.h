#pragma once

/* `lcdemu upload`. `argv` starts after the subcommand's name. Returns the exit status. */
int upload_main(int argc, char **argv);

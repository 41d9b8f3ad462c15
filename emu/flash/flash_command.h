#pragma once

/* `lcdemu flash`. `argv` starts after the subcommand's name. Returns the exit status. */
int flash_main(int argc, char **argv);

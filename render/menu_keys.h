/* The keypad's keys that LCDd uses for its menu, which both views put on the cursor keys. */
#pragma once

enum {
    MENU_UP = 'U' - 'A',
    MENU_DOWN = 'K' - 'A',
    MENU_LEFT = 'P' - 'A',
    MENU_RIGHT = 'Q' - 'A',
    MENU_ENTER = 'V' - 'A',
    MENU_ESCAPE = 'L' - 'A',
};

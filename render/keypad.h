/* What both views know of a model's keypad: its shape, and which of its keys the keyboard's cursor
 * keys, Enter and Escape stand for. */
#pragma once

#include "devices/model.h"

typedef enum { MENU_UP, MENU_DOWN, MENU_LEFT, MENU_RIGHT, MENU_ENTER, MENU_ESCAPE } MenuKey;
enum { MENU_KEYS = MENU_ESCAPE + 1 };

/* A ring of four arrows around a centre key, with two keys in the corners at its left. Any other
 * keypad is a grid. */
static inline bool keypad_is_round(const Model *model)
{
    return model->key_columns == 3;
}

/* The key's number. On a grid, these are the keys that LCDd uses for its menu. */
static inline int keypad_menu_key(const Model *model, MenuKey menu_key)
{
    return (keypad_is_round(model) ? "BHDCEA" : "UKPQVL")[menu_key] - 'A';
}

static inline bool keypad_has(const Model *model, int key)
{
    return key >= 0 && key < model->keys && model_key(model, (char)('A' + key)) >= 0;
}

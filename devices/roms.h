/* The character ROMs and the factory font, which the build compiles from assets/roms/. */
#pragma once

#include <stddef.h>
#include <stdint.h>

typedef struct {
    uint8_t columns[256][6]; /* bit 0 is the top dot; the leftmost column is blank */
    uint16_t unicode[256];   /* what each glyph reads as */
} Rom;

extern const Rom rom_hd44780_a00;
extern const Rom rom_crystalfontz_v2;

/* The GLK's font 1, as a font file in the module's own format. */
extern const uint8_t glk_font_1[];
extern const size_t glk_font_1_size;
extern const uint16_t glk_font_1_unicode[256];

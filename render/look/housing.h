/* Everything around the glass: the circuit board and the metal bezel. */
#pragma once

#include "render/look.h"

Image housing_picture(const Geometry *geometry);
/* Paints the LEDs on a copy of that picture, over any that were there. Returns a box around them.
 */
Rect housing_paint_leds(Image *image, const Image *bare, const Geometry *geometry,
                        const LedColor *colors);
